import { LIMITS } from "../protocol/limits.ts";
import type { ApplyResult } from "../protocol/model/settings.ts";
import type { Handle } from "./handle.ts";

/** Several renewals may be late before the agent gives up. */
const RENEW_MS = LIMITS.moveHoldMs / 5;

/** Keeps a handle's move going, until it is stopped or the agent has ended it. */
export class MoveRenewer {
  #timer?: ReturnType<typeof setInterval>;

  constructor(private readonly handle: Handle) {}

  move(speeds: Record<string, number>): Promise<ApplyResult> {
    clearInterval(this.#timer);
    const timer = setInterval(() => this.handle.call("renewMove", {}).catch(() => clearInterval(timer)), RENEW_MS);
    this.#timer = timer;
    // A move also counts as a renewal, so a joystick that sends moves more often than this needs no renewals.
    return this.handle.call("move", { speeds }).catch((error) => {
      clearInterval(timer);
      throw error;
    });
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await this.handle.call("stopMove", {});
  }
}
