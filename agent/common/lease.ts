import { quote, V4l2Error } from "../../protocol/errors.ts";
import type { Lease } from "../../protocol/model/device.ts";

const CLOCK_STEP_MS = 1000;

/** One client's sole right to change a device. It binds the agent's clients, not other programs on the host. */
export class DeviceLease {
  #held?: { holder: object; lease: Lease; endsAt: number; expiry: NodeJS.Timeout };

  constructor(private readonly onChange: () => void) {}

  get current(): Lease | null {
    const held = this.#held;
    if (!held) return null;
    // The timer ignores changes to the wall clock, so the end time that clients see is worked out again after one.
    const expires = Math.round(Date.now() + held.endsAt - performance.now());
    if (Math.abs(expires - held.lease.expires) > CLOCK_STEP_MS) held.lease = { ...held.lease, expires };
    return held.lease;
  }

  allows(client: object | undefined): boolean {
    return !this.#held || this.#held.holder === client;
  }

  /** Throws if someone else holds the lease. */
  check(client: object | undefined): void {
    if (!this.allows(client)) throw this.refusal();
  }

  /** The error for anyone but the holder. */
  refusal(): V4l2Error {
    const { lease, endsAt = 0 } = this.#held ?? {};
    const seconds = Math.max(1, Math.ceil((endsAt - performance.now()) / 1000));
    return new V4l2Error(
      "LEASED",
      `${quote(lease?.name ?? "")} has leased this camera for another ${seconds} s. Ask them to release it, or wait.`,
    );
  }

  take(holder: object, name: string, seconds: number): Lease {
    this.check(holder);
    clearTimeout(this.#held?.expiry);
    const lease = { name, expires: Date.now() + seconds * 1000 };
    this.#held = {
      holder,
      lease,
      endsAt: performance.now() + seconds * 1000,
      expiry: setTimeout(() => this.release(holder), seconds * 1000).unref(),
    };
    this.onChange();
    return lease;
  }

  release(holder: object): void {
    if (this.#held?.holder !== holder) return;
    clearTimeout(this.#held.expiry);
    this.#held = undefined;
    this.onChange();
  }
}
