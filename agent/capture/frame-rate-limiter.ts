/** Timestamps jitter, and a viewer that asks for the camera's own rate must lose no frame to that. */
const EARLY_MS = 8;

/** Picks frames so that no more than `fps` pass in a second, evenly, whatever the camera's rate. */
export class FrameRateLimiter {
  #due = -Infinity;

  constructor(public fps = Infinity) {}

  /** Whether to pass the frame that was taken at this time, in milliseconds. */
  passes(takenAt: number): boolean {
    if (takenAt < this.#due - EARLY_MS && this.fps !== Infinity) return false;
    const period = 1000 / this.fps;
    // If one frame is late, the next may pass sooner. After a pause, the schedule starts again.
    this.#due = (takenAt - this.#due < period ? this.#due : takenAt) + period;
    return true;
  }
}
