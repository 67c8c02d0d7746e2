/** Before the first confirmation, a nearby client is taken to have 100 Mbit/s, and a distant one 1 Mbit/s. */
const [NEAR_MS, NEAR_BYTES_PER_MS, FAR_BYTES_PER_MS] = [20, 12_500, 125];
/** How much each earlier frame still counts when the next is confirmed. */
const DECAY = 0.75;
/** Frames use this share of the link, so that a queue which has built up drains again. */
const SHARE = 0.95;
/** A frame may go this early, since the camera's next one would come too late. */
const EARLY_MS = 20;
/** The quickest frame of this period shows what the link can do at least. It is timed with this much doubt. */
const [RECENT_MS, DOUBT_MS] = [2000, 5];
/** What a frame's message has beside its JPEG. */
const OVERHEAD_BYTES = 150;

/** Works out a link's speed from the times at which frames arrive, and says when it has room for the next. */
export class LinkEstimate {
  #unconfirmed: { sentAt: number; bytes: number }[] = [];
  #recent: { at: number; bytesPerMs: number }[] = [];
  #bytes = 0;
  #busyMs = 0;
  #confirmedAt = -Infinity;
  #freeAt = -Infinity;

  /** @param roundTripMs That of the idle link. */
  constructor(public roundTripMs: number) {}

  /** The speed that frames may use. */
  get bytesPerMs(): number {
    const guess = this.roundTripMs < NEAR_MS ? NEAR_BYTES_PER_MS : FAR_BYTES_PER_MS;
    // A busy processor at either end delays frames by chance, and smaller frames would not cure that.
    const least = Math.max(...this.#recent.map(({ bytesPerMs }) => bytesPerMs)) / 2;
    return SHARE * (this.#bytes ? Math.max(this.#bytes / this.#busyMs, least) : guess);
  }

  /** Whether another frame would have to wait behind earlier ones, somewhere on the way. */
  get isBusy(): boolean {
    const [oldest] = this.#unconfirmed;
    if (!oldest) return false;
    const now = performance.now();
    const expectedAt = Math.max(oldest.sentAt + this.roundTripMs, this.#confirmedAt) + oldest.bytes / this.bytesPerMs;
    // An overdue confirmation shows that the link is slower than was thought.
    return !this.#bytes || now + EARLY_MS < this.#freeAt || now > expectedAt + EARLY_MS;
  }

  sent(jpegBytes: number): void {
    const [sentAt, bytes] = [performance.now(), jpegBytes + OVERHEAD_BYTES];
    this.#unconfirmed.push({ sentAt, bytes });
    this.#freeAt = Math.max(sentAt, this.#freeAt) + bytes / this.bytesPerMs;
  }

  /** Takes back the last `sent`, for a frame that did not go after all. */
  cancelLast(): void {
    this.#unconfirmed.pop();
  }

  /** @param at When the confirmation of the oldest frame would have come, had the client sent it at once. */
  confirmed(at: number): void {
    const frame = this.#unconfirmed.shift();
    if (!frame) return;
    // The link began on this frame when it was sent, or else when it had finished the one before.
    const busyMs = Math.max(0.1, at - Math.max(frame.sentAt + this.roundTripMs, this.#confirmedAt));
    this.#bytes = this.#bytes * DECAY + frame.bytes;
    this.#busyMs = this.#busyMs * DECAY + busyMs;
    this.#confirmedAt = at;
    const bytesPerMs = frame.bytes / (Math.max(0, at - frame.sentAt - this.roundTripMs) + DOUBT_MS);
    this.#recent = [...this.#recent.filter((each) => at - each.at < RECENT_MS), { at, bytesPerMs }];
    this.#freeAt = this.#unconfirmed.reduce(
      (freeAt, { sentAt, bytes }) => Math.max(freeAt, sentAt) + bytes / this.bytesPerMs,
      at - this.roundTripMs,
    );
  }
}
