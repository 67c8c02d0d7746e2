import { quote, V4l2Error } from "../../protocol/errors.ts";
import type { Lease } from "../../protocol/model/device.ts";

const CLOCK_STEP_MS = 1000;

/** The name of a person, or else an object that stands for one connection. */
export type LeaseHolder = string | object;

/** One client's sole right to change a device. It binds the agent's clients, not other programs on the host. */
export class DeviceLease {
  #held?: { holder: LeaseHolder; lease: Lease; endsAt: number; expiry: NodeJS.Timeout };

  constructor(
    readonly deviceId: string,
    private readonly onChange: (old: Lease | null, by?: string) => void,
  ) {}

  get current(): Lease | null {
    const held = this.#held;
    if (!held) return null;
    // The timer ignores changes to the wall clock, so the end time that clients see is worked out again after one.
    const expires = Math.round(Date.now() + held.endsAt - performance.now());
    if (Math.abs(expires - held.lease.expires) > CLOCK_STEP_MS) held.lease = { ...held.lease, expires };
    return held.lease;
  }

  allows(client: LeaseHolder | undefined): boolean {
    return !this.#held || this.#held.holder === client;
  }

  /** Throws if someone else holds the lease. */
  check(client: LeaseHolder | undefined): void {
    if (!this.allows(client)) throw this.refusal();
  }

  /** The error for anyone but the holder. */
  refusal(): V4l2Error {
    const { lease, endsAt = 0 } = this.#held ?? {};
    const seconds = Math.max(1, Math.ceil((endsAt - performance.now()) / 1000));
    const { name = "", person = name } = lease ?? {};
    const who = person === name ? quote(name) : `${quote(person)} (${quote(name)})`;
    return new V4l2Error(
      "LEASED",
      `${who} has leased this camera for another ${seconds} s. Ask them to release it, or wait.`,
    );
  }

  take(holder: LeaseHolder, name: string, seconds: number, by?: string): Lease {
    this.check(holder);
    const old = this.current;
    clearTimeout(this.#held?.expiry);
    const person = typeof holder === "string" ? { person: holder } : {};
    const lease = { name, expires: Math.round(Date.now() + seconds * 1000), ...person };
    this.#held = {
      holder,
      lease,
      endsAt: performance.now() + seconds * 1000,
      expiry: setTimeout(() => this.release(holder), seconds * 1000).unref(),
    };
    this.onChange(old, by);
    return lease;
  }

  release(holder: LeaseHolder, by?: string): void {
    if (this.#held?.holder === holder) this.end(by);
  }

  /** Ends the lease, whoever holds it. */
  end(by?: string): void {
    if (!this.#held) return;
    const old = this.#held.lease;
    clearTimeout(this.#held.expiry);
    this.#held = undefined;
    this.onChange(old, by);
  }
}
