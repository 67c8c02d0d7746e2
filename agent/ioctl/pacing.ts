/**
 * Hundreds of quick writes can take down a Razer Kiyo Pro, and its USB controller with it. At this pace they do not.
 */
export const WRITE_GAP_MS = 50;
/** So that a slider still answers promptly after a whole profile. */
const LONGEST_WAIT_MS = 500;

/** Spaces a USB camera's control writes. Those of one job go together, and the next job waits their time out. */
export class WritePacer {
  #freeAt = 0;

  get waitMs(): number {
    return Math.max(0, this.#freeAt - performance.now());
  }

  wrote(): void {
    this.#freeAt = performance.now() + Math.min(this.waitMs + WRITE_GAP_MS, LONGEST_WAIT_MS);
  }
}
