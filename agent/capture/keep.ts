import type { Capture } from "./capture.ts";
import type { Consumer } from "./consumer.ts";

/** Keeps a stream running for the next snapshot. */
export class Keep implements Consumer {
  #until = 0;
  #timer?: NodeJS.Timeout;

  constructor(private readonly capture: Capture) {}

  /** For a consumer that is about to leave. It never shortens what another has asked for. */
  extend(seconds: number): void {
    const until = performance.now() + seconds * 1000;
    if (until <= this.#until) return;
    if (!this.#timer) this.capture.add(this, undefined);
    clearTimeout(this.#timer);
    this.#until = until;
    this.#timer = setTimeout(() => void this.end(), seconds * 1000).unref();
  }

  /** Resolves when the device is free again, unless others are watching. */
  end(): Promise<void> {
    this.fail();
    return this.capture.remove(this);
  }

  fail(): void {
    clearTimeout(this.#timer);
    [this.#until, this.#timer] = [0, undefined];
  }
}
