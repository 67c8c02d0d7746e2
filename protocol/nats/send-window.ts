/** The least takes 0.7 s at 100 kbit/s. The most fills a gigabit link with a round trip of 60 ms. */
const [LEAST_BYTES, FIRST_BYTES, MOST_BYTES] = [8 << 10, 32 << 10, 8 << 20];
/** The window grows while a ping waits behind data for less than the first, and shrinks beyond the second. */
const [SHORT_WAIT_MS, LONG_WAIT_MS] = [50, 250];
const LONGEST_ROUND_TRIP_MS = 1000;

/**
 * Limits the bytes on their way to a peer to what the slowest link between carries in little more than a round trip.
 * A pong shows that all before its ping has arrived, and every version of the peer answers pings.
 */
export class SendWindow {
  #size = FIRST_BYTES;
  #inFlight = 0;
  #sincePing = 0;
  #pings: { bytes: number; sentAt: number }[] = [];
  #roundTripMs = LONGEST_ROUND_TRIP_MS;

  get isFull(): boolean {
    return this.#inFlight >= this.#size;
  }

  /** The most for one frame, so that several are on their way and the peer sees steady progress. */
  get partBytes(): number {
    return Math.floor(this.#size / 4);
  }

  get needsPing(): boolean {
    return this.#sincePing >= this.partBytes;
  }

  sent(bytes: number): void {
    this.#inFlight += bytes;
    this.#sincePing += bytes;
  }

  pinged(): void {
    this.#pings.push({ bytes: this.#sincePing, sentAt: performance.now() });
    this.#sincePing = 0;
  }

  answered(): void {
    const ping = this.#pings.shift();
    if (!ping) return;
    const tookMs = performance.now() - ping.sentAt;
    // A wait that the smallest window does not shorten belongs to the route.
    this.#roundTripMs = Math.min(tookMs, this.#size === LEAST_BYTES ? LONGEST_ROUND_TRIP_MS : this.#roundTripMs);
    const waitedMs = tookMs - this.#roundTripMs;
    if (waitedMs > LONG_WAIT_MS) this.#size = Math.max(LEAST_BYTES, this.#size - ping.bytes / 2);
    else if (waitedMs < SHORT_WAIT_MS && this.isFull) this.#size = Math.min(MOST_BYTES, this.#size + ping.bytes);
    this.#inFlight -= ping.bytes;
  }
}
