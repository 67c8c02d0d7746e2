import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Delivery } from "../../protocol/model/pictures.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { CapturedFrame } from "../pictures/captured-frame.ts";
import type { Consumer } from "./consumers.ts";

/** Cameras often deliver their first frames early, late or empty. A slow camera's second frame counts already. */
const [WARM_UP_FRAMES, WARM_UP_MS] = [2, 2000];
const FEWEST_INTERVALS = 2;
const PROGRESS_MS = 500;

/** How many frames a driver has left out between two. Its numbers wrap at 32 bits, and some never advance them. */
export function sequenceGap(last: number | null, next: number | null): number {
  return last === null || next === null ? 0 : Math.max(0, ((next - last) | 0) - 1);
}

/** Works out the delivered rate from the driver's timestamps and sequence numbers. */
export class Meter implements Consumer {
  readonly timestampsOnly = true;
  readonly result: Promise<Delivery>;
  #pending = { resolve: (_: Delivery) => {}, reject: (_: unknown) => {} };
  #last?: CapturedFrame;
  #lastWhole?: CapturedFrame;
  #wholeFrames = 0;
  #intervals: number[] = [];
  #seconds = 0;
  #dropped = 0;
  #damaged = 0;
  #startedAt = performance.now();
  #reportedAt = performance.now();

  /** @param duration In seconds. */
  constructor(
    readonly client: LeaseHolder | undefined,
    private readonly duration: number,
    private readonly onProgress?: (delivery: Delivery) => void,
  ) {
    this.result = new Promise<Delivery>((resolve, reject) => {
      this.#pending = { resolve, reject };
    });
  }

  receive(frame: CapturedFrame): void {
    if (frame.isSecondField) return;
    if (!frame.damaged) this.#wholeFrames++;
    const last = this.#last;
    this.#last = frame;
    if (last?.mode !== frame.mode) this.#reset();
    const isEarly = !last || frame.index === 0 || frame.takenAt - last.takenAt < WARM_UP_MS;
    if (frame.index < WARM_UP_FRAMES && isEarly) return;
    if (this.#lastWhole) this.#dropped += sequenceGap(last?.sequence ?? null, frame.sequence);
    if (frame.damaged) this.#damaged++;
    else this.#addInterval(frame);
  }

  tick(timeout: V4l2Error | undefined): void {
    // Each restart of the stream begins the measurement again, which must not go on for ever.
    const isOvertime = performance.now() - this.#startedAt > this.duration * 1000 + LIMITS.firstFrameMs;
    if (this.#intervals.length >= (timeout ? 1 : isOvertime ? FEWEST_INTERVALS : Infinity))
      this.#pending.resolve(this.#summary());
    if (!timeout) return;
    const tooFew = `After ${this.#wholeFrames} whole frames, which are too few to measure, none followed. `;
    this.fail(new V4l2Error("TIMEOUT", `${this.#wholeFrames ? tooFew : ""}${timeout.message}`));
  }

  fail(error: unknown): void {
    this.#pending.reject(error);
  }

  /** The stream has started, perhaps in another mode than before. */
  #reset(): void {
    this.#lastWhole = undefined;
    this.#intervals = [];
    this.#seconds = this.#dropped = this.#damaged = 0;
  }

  #addInterval(frame: CapturedFrame): void {
    const before = this.#lastWhole;
    this.#lastWhole = frame;
    if (!before) return;
    // Where a driver's timestamps stand still, the frames' arrival times are used.
    const interval = frame.timestamp - before.timestamp || (frame.takenAt - before.takenAt) / 1000;
    if (interval <= 0) return;
    this.#intervals.push(interval);
    this.#seconds += interval;
    if (this.#seconds >= this.duration && this.#intervals.length >= FEWEST_INTERVALS)
      this.#pending.resolve(this.#summary());
    else if (this.onProgress && performance.now() - this.#reportedAt >= PROGRESS_MS) {
      this.#reportedAt = performance.now();
      this.onProgress(this.#summary());
    }
  }

  #summary(): Delivery {
    const frames = this.#intervals.length;
    const source = this.#last?.mode.source;
    const mean = this.#seconds / frames;
    const variance = this.#intervals.reduce((sum, interval) => sum + (interval - mean) ** 2, 0) / frames;
    return {
      fps: 1 / mean,
      jitterMs: Math.sqrt(variance) * 1000,
      frames,
      seconds: this.#seconds,
      dropped: this.#dropped,
      damaged: this.#damaged,
      ...(source && { source }),
    };
  }
}
