/** Timestamps jitter, and a viewer that asks for the camera's own rate must lose no frame to that. */
const EARLY_MS = 8;

/** Picks frames so that no more than `fps` pass in a second, evenly, whatever the camera's rate. */
export class FrameRateLimiter {
  #due = -Infinity;

  constructor(public fps = Infinity) {}

  /** Whether a frame that was taken at this time, in milliseconds, would pass. */
  isDue(takenAt: number): boolean {
    return takenAt >= this.#due - EARLY_MS || this.fps === Infinity;
  }

  /** Like `isDue`, but counts the frame as passed. */
  passes(takenAt: number): boolean {
    if (!this.isDue(takenAt)) return false;
    const period = 1000 / this.fps;
    // If one frame is late, the next may pass sooner. After a pause, the schedule starts again.
    this.#due = (takenAt - this.#due < period ? this.#due : takenAt) + period;
    return true;
  }
}
