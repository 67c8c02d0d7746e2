/** A reader is slow once it has held the sender up this many times, for this share of at least this long. */
const [SLOW_BLOCKS, SLOW_SHARE, SLOW_MS] = [3, 0.2, 2000];
/** A reader that has not held the sender up for this long starts with a clean record. */
const FORGET_MS = 4000;
/** A slow reader is sent this share of what it was seen to take. */
const SHARE = 0.85;
/** The limit is lifted after this long, to see whether it is still needed. Each time that it is, it lasts longer. */
const [FIRST_LIMIT_MS, LONGEST_LIMIT_MS] = [8000, 32_000];
const [SAMPLE_MS, SAMPLES] = [250, 40];
const LONGEST_DRAIN_MS = 5000;

/**
 * A proxy or a slow program has buffers that TCP does not show, and they stay full for as long as it is sent all that
 * it will take. This measures its speed while they are full, and then stays below that, so that they run empty.
 */
export class ReaderPace {
  #samples: { at: number; writtenBytes: number }[] = [];
  #writtenBytes = 0;
  #blockedAt?: number;
  /** Measured from the end of one block to the end of a later one, when the buffers are equally full. */
  #run?: { startedAt: number; takenBytes: number; blocks: number; blockedMs: number; lastAt: number };
  #limit = { bytesPerMs: Infinity, until: -Infinity, forMs: 0 };
  #emptyAt = -Infinity;

  /** Whether the reader is thought to be still busy with what has been written. */
  get isBusy(): boolean {
    return performance.now() < this.#emptyAt;
  }

  /** Both counts are totals. `isBlocked` says whether the reader's receive buffer holds the sender up. */
  observe(isBlocked: boolean, writtenBytes: number, takenBytes: number): void {
    const now = performance.now();
    if (now < this.#limit.until && writtenBytes > this.#writtenBytes)
      this.#emptyAt = Math.max(now, this.#emptyAt) + (writtenBytes - this.#writtenBytes) / this.#limit.bytesPerMs;
    this.#writtenBytes = writtenBytes;
    if (
      now - (this.#samples.at(-1)?.at ?? -Infinity) >= SAMPLE_MS &&
      this.#samples.push({ at: now, writtenBytes }) > SAMPLES
    )
      this.#samples.shift();
    if (isBlocked) this.#blockedAt ??= now;
    else if (this.#blockedAt !== undefined) {
      this.#endBlock(this.#blockedAt, now, takenBytes);
      this.#blockedAt = undefined;
    }
  }

  #endBlock(blockedAt: number, now: number, takenBytes: number): void {
    const run = this.#run;
    if (!run || blockedAt - run.lastAt > FORGET_MS) {
      this.#run = { startedAt: now, takenBytes, blocks: 0, blockedMs: 0, lastAt: now };
      return;
    }
    run.blockedMs += now - blockedAt;
    run.lastAt = now;
    const tookMs = now - run.startedAt;
    if (++run.blocks < SLOW_BLOCKS || tookMs < SLOW_MS) return;
    this.#run = undefined;
    if (run.blockedMs >= SLOW_SHARE * tookMs && takenBytes > run.takenBytes)
      this.#startLimit((takenBytes - run.takenBytes) / tookMs, now);
  }

  #startLimit(bytesPerMs: number, now: number): void {
    const isRepeat = now - this.#limit.until < LONGEST_LIMIT_MS;
    const forMs = isRepeat ? Math.min(2 * this.#limit.forMs, LONGEST_LIMIT_MS) : FIRST_LIMIT_MS;
    // The buffers hold whatever was written faster than the reader took it.
    const emptyAt = this.#samples.map(({ at, writtenBytes }) => at + (this.#writtenBytes - writtenBytes) / bytesPerMs);
    this.#emptyAt = Math.min(Math.max(now, ...emptyAt), now + LONGEST_DRAIN_MS);
    this.#limit = { bytesPerMs: SHARE * bytesPerMs, until: this.#emptyAt + forMs, forMs };
  }
}
