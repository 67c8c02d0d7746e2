import type { NatsConnection } from "@nats-io/nats-core";
import { LIMITS } from "../../protocol/limits.ts";
import { type Log, UNTRUSTED } from "../common/log.ts";

/** Asking the server costs a round trip, so it is asked only after this much. */
const CONFIRM_BYTES = 1 << 20;

/**
 * Publishes sessions' frames, and limits how many bytes of them the NATS client holds, which it does not do itself.
 * Each session's window keeps far below this, unless its client answers pings that it has not yet received.
 */
export class Uplink {
  #unconfirmed = 0;
  #isConfirming = false;

  constructor(
    private readonly nats: NatsConnection,
    private readonly log: Log,
  ) {}

  /** Throws, which ends the session, while the link is too far behind. */
  publish(subject: string, frame: Uint8Array): void {
    if (this.#unconfirmed > LIMITS.queuedOutputBytes) {
      const why = `${LIMITS.queuedOutputBytes} bytes are waiting for the link to the server`;
      this.log(`dropped a NATS session: ${why}`, UNTRUSTED);
      throw new Error(why);
    }
    this.nats.publish(subject, frame);
    this.#unconfirmed += frame.length;
    if (this.#unconfirmed >= CONFIRM_BYTES && !this.#isConfirming) void this.#confirm();
  }

  async #confirm(): Promise<void> {
    this.#isConfirming = true;
    while (this.#unconfirmed >= CONFIRM_BYTES) {
      const sent = this.#unconfirmed;
      // A flush fails when the connection is lost, and the waiting bytes are then gone too.
      await this.nats.flush().catch(() => {});
      this.#unconfirmed -= sent;
    }
    this.#isConfirming = false;
  }
}
