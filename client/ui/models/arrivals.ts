/** The rate is taken over this long, or over the last two frames. */
const WINDOW_MS = 2000;
/** A picture is overdue after this long, or after three times what frames have lately taken. */
const OVERDUE_MS = 2000;

/** When the latest pictures reached the page. */
export class Arrivals {
  #times: number[] = [];

  add(): void {
    const now = performance.now();
    this.#times = [
      ...this.#times.filter((time, index, all) => now - time < WINDOW_MS || index === all.length - 1),
      now,
    ];
  }

  /** It is undefined until two pictures have come. */
  get fps(): number | undefined {
    const [first = 0, last = 0] = [this.#times[0], this.#times.at(-1)];
    return last > first ? ((this.#times.length - 1) * 1000) / (last - first) : undefined;
  }

  /** Returns when the last picture came, if the next is overdue. */
  overdueSince(cameraFps: number | null | undefined): number | undefined {
    const last = this.#times.at(-1);
    const frameMs = 1000 / Math.min(this.fps ?? Infinity, cameraFps || Infinity);
    return last !== undefined && performance.now() - last > Math.max(OVERDUE_MS, 3 * frameMs) ? last : undefined;
  }
}
