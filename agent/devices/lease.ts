import { quote, V4l2Error } from "../../protocol/errors.ts";
import type { Lease } from "../../protocol/model/device.ts";

/** One client's sole right to change a device. It binds the agent's clients, not other programs on the host. */
export class LeaseSlot {
  #held?: { holder: object; lease: Lease; expiry: NodeJS.Timeout };

  constructor(private readonly changed: () => void) {}

  get current(): Lease | null {
    return this.#held?.lease ?? null;
  }

  allows(client: object | undefined): boolean {
    return !this.#held || this.#held.holder === client;
  }

  /** Throws if someone else holds the lease. */
  check(client: object | undefined): void {
    if (!this.#held || this.allows(client)) return;
    const { name, expires } = this.#held.lease;
    const seconds = Math.max(1, Math.ceil((expires - Date.now()) / 1000));
    throw new V4l2Error(
      "LEASED",
      `${quote(name)} has leased this camera for another ${seconds} s. Ask them to release it, or wait.`,
    );
  }

  take(holder: object, name: string, seconds: number): Lease {
    this.check(holder);
    clearTimeout(this.#held?.expiry);
    const lease = { name, expires: Date.now() + seconds * 1000 };
    this.#held = { holder, lease, expiry: setTimeout(() => this.release(holder), seconds * 1000).unref() };
    this.changed();
    return lease;
  }

  release(holder: object): void {
    if (this.#held?.holder !== holder) return;
    clearTimeout(this.#held.expiry);
    this.#held = undefined;
    this.changed();
  }
}
