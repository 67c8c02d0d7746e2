import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Capture } from "./capture.ts";

const CHECK_MS = 1000;

/** Gives up on a camera that sends no picture. A long exposure gets its time. */
export class FirstFrameWait {
  #since = 0;
  #timer?: NodeJS.Timeout;
  #isOver = false;

  constructor(
    private readonly capture: Capture,
    private readonly expired: (error: V4l2Error) => void,
  ) {}

  begin(): void {
    if (this.#timer || this.#isOver) return;
    this.extend();
    this.#timer = setInterval(() => this.#check(), CHECK_MS).unref();
  }

  /** There has been progress. */
  extend(): void {
    this.#since = performance.now();
  }

  end(): void {
    this.#isOver = true;
    clearInterval(this.#timer);
  }

  #check(): void {
    const waitedMs = performance.now() - this.#since;
    if (waitedMs < LIMITS.firstFrameMs + 3 * this.capture.frameMs) return;
    this.end();
    const why = this.capture.life.status.reason ?? "Check its signal, cable and power.";
    this.expired(new V4l2Error("TIMEOUT", `The camera delivered no frame in ${Math.round(waitedMs / 1000)} s. ${why}`));
  }
}
