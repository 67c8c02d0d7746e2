/** Hundreds of quick writes can crash a Razer Kiyo Pro and its USB controller. With this gap they do not. */
export const WRITE_GAP_MS = 50;
/** Caps the wait, so that a slider still responds promptly after a whole profile has been written. */
const LONGEST_WAIT_MS = 500;

/** Spaces out a USB camera's control writes. One job's writes are not delayed, but the next job waits for them all. */
export class WritePacer {
  #freeAt = 0;

  get waitMs(): number {
    return Math.max(0, this.#freeAt - performance.now());
  }

  recordWrite(): void {
    this.#freeAt = performance.now() + Math.min(this.waitMs + WRITE_GAP_MS, LONGEST_WAIT_MS);
  }
}
