import { V4l2Error } from "../../protocol/errors.ts";
import type { Delivery } from "../../protocol/model/pictures.ts";
import type { Consumer } from "./consumer.ts";
import type { Shot } from "./shot.ts";

/** Cameras often deliver their first frames early, late or empty. */
const WARM_UP_FRAMES = 2;
const FEWEST_INTERVALS = 2;
const PROGRESS_MS = 500;

/** How many frames a driver has left out between two. Its numbers wrap at 32 bits, and some never advance them. */
export function sequenceGap(last: number | null, next: number | null): number {
  return last === null || next === null ? 0 : Math.max(0, ((next - last) | 0) - 1);
}

/** Works out the delivered rate from the driver's timestamps and sequence numbers. */
export class Meter implements Consumer {
  readonly isBlind = true;
  readonly result: Promise<Delivery>;
  #settle = { resolve: (_: Delivery) => {}, reject: (_: unknown) => {} };
  #warmUp = 0;
  #lastSequence: number | null = null;
  #lastGood?: number;
  #intervals: number[] = [];
  #seconds = 0;
  #dropped = 0;
  #damaged = 0;
  #deadline?: NodeJS.Timeout;
  #reportedAt = performance.now();

  /** @param patienceMs It then ends with what it has. */
  constructor(
    private readonly duration: number,
    private readonly patienceMs: number,
    private readonly progress?: (delivery: Delivery) => void,
  ) {
    this.result = new Promise<Delivery>((resolve, reject) => {
      this.#settle = { resolve, reject };
    }).finally(() => clearTimeout(this.#deadline));
  }

  listening(): void {
    this.#deadline ??= setTimeout(() => this.#giveUp(this.patienceMs), this.patienceMs);
  }

  restarted(): void {
    this.#warmUp = WARM_UP_FRAMES;
    this.#lastSequence = null;
    this.#lastGood = undefined;
    this.#intervals = [];
    this.#seconds = this.#dropped = this.#damaged = 0;
  }

  tick({ sequence, timestamp, damaged, timing }: Shot): void {
    if (timing.isSecondField || this.#warmUp-- > 0) return;
    this.#dropped += sequenceGap(this.#lastSequence, sequence);
    this.#lastSequence = sequence;
    if (damaged) {
      this.#damaged++;
      return;
    }
    const interval = timestamp - (this.#lastGood ?? timestamp);
    this.#lastGood = timestamp;
    if (interval <= 0) return;
    this.#intervals.push(interval);
    this.#seconds += interval;
    if (this.#seconds >= this.duration && this.#intervals.length >= FEWEST_INTERVALS)
      this.#settle.resolve(this.#summary());
    else if (this.progress && performance.now() - this.#reportedAt >= PROGRESS_MS) {
      this.#reportedAt = performance.now();
      this.progress(this.#summary());
    }
  }

  fail(error: unknown): void {
    this.#settle.reject(error);
  }

  #giveUp(patienceMs: number): void {
    if (this.#intervals.length) this.#settle.resolve(this.#summary());
    const damaged = this.#damaged ? `, only ${this.#damaged} damaged ones` : "";
    this.fail(
      new V4l2Error(
        "TIMEOUT",
        `The camera delivered no frames in ${patienceMs / 1000} s${damaged}. Check its signal, cable and power.`,
      ),
    );
  }

  #summary(): Delivery {
    const frames = this.#intervals.length;
    const mean = this.#seconds / frames;
    const variance = this.#intervals.reduce((sum, interval) => sum + (interval - mean) ** 2, 0) / frames;
    return {
      fps: 1 / mean,
      jitterMs: Math.sqrt(variance) * 1000,
      frames,
      seconds: this.#seconds,
      dropped: this.#dropped,
      damaged: this.#damaged,
    };
  }
}
