import { timerDelay } from "./wire/timer-delay.ts";

/** A timer that is cheap to put off: starting and clearing a real one for every call costs as much as the call. */
export class Alarm {
  #due = Infinity;
  #wakesAt = Infinity;
  #timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly ring: () => void) {}

  /** Rings after `ms`, in place of any earlier setting. It never keeps a process alive. */
  set(ms: number): void {
    this.#due = performance.now() + ms;
    if (this.#due < this.#wakesAt) this.#sleep();
  }

  /** Rings after `ms` at the latest. */
  setUnlessSooner(ms: number): void {
    if (performance.now() + ms < this.#due) this.set(ms);
  }

  #sleep(): void {
    clearTimeout(this.#timer);
    this.#wakesAt = this.#due;
    this.#timer = setTimeout(() => this.#wake(), timerDelay(this.#due - performance.now()));
    this.#timer.unref?.();
  }

  #wake(): void {
    if (performance.now() < this.#due) {
      this.#sleep();
      return;
    }
    this.#due = this.#wakesAt = Infinity;
    this.ring();
  }
}
