import { Field } from "../../codec-as/constants.ts";
import type { TakenFrame } from "../kernel/frame-ring.ts";
import type { Timing } from "./shot.ts";

/** Drivers stamp frames with the clock that `hrtime` reads. */
const DRIVER_CLOCK_MS = Number(process.hrtime.bigint()) / 1e6 - performance.now();
/** A stamp that is older is from another clock, and the frame's arrival stands in for it. */
const OLDEST_STAMP_MS = 5000;
/** A sensor takes a new value up to two frames late, or at slow rates up to one. */
const LAG_MS = 200;

/** Places one run's frames in time. */
export class FrameClock {
  #index = -1;
  #lastSequence: number | null = null;
  #last = performance.now();
  #beforeLast = this.#last;

  constructor(private readonly field: number) {}

  time({ sequence, timestamp }: TakenFrame): Timing {
    const now = performance.now();
    const stamp = timestamp * 1000 - DRIVER_CLOCK_MS;
    const takenAt = stamp <= now && now - stamp < OLDEST_STAMP_MS ? stamp : now;
    const currentAsOf = Math.max(this.#beforeLast, Math.min(this.#last, takenAt - LAG_MS));
    const isSecondField = this.field === Field.ALTERNATE && sequence !== null && sequence === this.#lastSequence;
    this.#lastSequence = sequence;
    if (!isSecondField) {
      this.#index++;
      this.#beforeLast = this.#last;
      this.#last = Math.max(this.#last, takenAt);
    }
    return { index: this.#index, takenAt, currentAsOf, isSecondField };
  }
}
