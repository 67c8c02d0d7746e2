const TICK_MS = 1000;
/** A tick that comes late, in a background tab or after a blocked event loop, counts for no more than this. */
const LONGEST_TICK_MS = 2000;
/** A quiet agent is pinged after this long. */
const QUIET_MS = 1900;
/** A busy one is pinged this often too, since its own pings may be stuck behind a large reply. */
const PING_MS = 5000;

/** With the quiet time and one tick, this stays below 10 s. */
export const ANSWER_MS = 5900;

export interface WatchedPeer {
  ping(): void;
  /** How long it may stay silent after a ping. */
  allowedMs(): number;
  onSilent(): void;
}

/** Notices a connection that has died without closing. Anything at all from the peer shows that it is only slow. */
export class SilenceWatch {
  #timer = setInterval(() => this.#tick(), TICK_MS);
  #tickedAt = performance.now();
  #heardAt = this.#tickedAt;
  #pingedAt = this.#tickedAt;
  /** Set from a ping until the next sign of life. */
  #waitedMs?: number;

  constructor(private readonly peer: WatchedPeer) {}

  heard(): void {
    this.#heardAt = performance.now();
    this.#waitedMs = undefined;
    // This does not rely on the timer, which a background tab runs only once a minute.
    if (this.#heardAt - this.#pingedAt >= PING_MS) this.#ping();
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #tick(): void {
    const now = performance.now();
    const passedMs = Math.min(now - this.#tickedAt, LONGEST_TICK_MS);
    this.#tickedAt = now;
    if (this.#waitedMs !== undefined) {
      this.#waitedMs += passedMs;
      if (this.#waitedMs >= this.peer.allowedMs()) this.peer.onSilent();
    } else if (now - this.#heardAt >= QUIET_MS) {
      this.#waitedMs = 0;
      this.#ping();
    }
  }

  #ping(): void {
    this.#pingedAt = performance.now();
    this.peer.ping();
  }
}
