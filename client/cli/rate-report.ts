import type { RawFrame } from "../index.ts";

/**
 * Reports a stream's rate once a second in v4l2-ctl's form, "<<<<< 5.00 fps", from which scripts cut the number.
 * It is the average since the stream's start, by the driver's timestamps.
 */
export class RateReport {
  #start?: number;
  #seconds = 0;
  #intervals = 0;
  #reportedAt = 0;
  #frames = 0;
  #dropped = 0;
  #lost = 0;

  constructor(private readonly print: (line: string) => void) {}

  add({ timestamp, dropped, lost, restarted }: RawFrame): void {
    // Some drivers give no timestamps.
    const now = timestamp || performance.now() / 1000;
    this.#frames++;
    this.#dropped += dropped;
    this.#lost += lost;
    if (this.#start === undefined || restarted || now < this.#start)
      [this.#start, this.#intervals, this.#reportedAt] = [now, 0, 0];
    // The camera did deliver the frames that were lost on the way here.
    else this.#intervals += 1 + lost;
    this.#seconds = now - this.#start;
    if (Math.floor(this.#seconds) > this.#reportedAt) this.#report();
  }

  /** A recording of less than a second gets its one line here. */
  end(): void {
    if (this.#reportedAt === 0 && this.#seconds > 0) this.#report();
  }

  #report(): void {
    const dropped = this.#dropped ? `, dropped buffers: ${this.#dropped}` : "";
    const lost = this.#lost ? `, lost on the way: ${this.#lost}` : "";
    this.print(`${"<".repeat(this.#frames)} ${(this.#intervals / this.#seconds).toFixed(2)} fps${dropped}${lost}`);
    [this.#reportedAt, this.#frames, this.#dropped, this.#lost] = [Math.floor(this.#seconds), 0, 0, 0];
  }
}
