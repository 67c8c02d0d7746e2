import { isDeepGrey } from "../../codec-as/pictures/levels.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { CapturedFrame } from "./captured-frame.ts";

/** The picture has settled when its means have stayed within this many levels, for this long and this many samples. */
const [TOLERANCE, STEADY_MS, STEADY_SAMPLES] = [2, 400, 3];
/** Sampling a JPEG means reading all of it, so not every frame is sampled. */
const SAMPLE_EVERY_MS = 90;
/** Beyond these levels the picture is clipped, and stays the same while the exposure is still far from right. */
const [BLACK, WHITE] = [20, 230];

function isClipped({ mode: { layout } }: CapturedFrame, levels: number[]): boolean {
  // A thermal picture may lie at either end of its range.
  if (layout && isDeepGrey(layout.source)) return false;
  const brightness = layout?.source.model === "rgb" ? levels : levels.slice(0, 1);
  return brightness.every((level) => level < BLACK) || brightness.every((level) => level > WHITE);
}

/** Tells when automatic exposure and white balance have come to rest, or have had their time. */
export class Settling {
  #samples: { at: number; levels: number[] }[] = [];
  #deadline = performance.now() + LIMITS.settleMs;

  get isOverdue(): boolean {
    return performance.now() >= this.#deadline;
  }

  /** Takes the next whole frame, and returns whether the picture has settled. */
  isSettledBy(frame: CapturedFrame): boolean {
    const at = frame.takenAt;
    if (this.isOverdue) return true;
    if (!frame.taken.bytes || at - (this.#samples.at(-1)?.at ?? -Infinity) < SAMPLE_EVERY_MS) return false;
    const levels = frame.levels();
    const isNear = (sample: { levels: number[] }) =>
      levels.every((level, channel) => Math.abs(level - (sample.levels[channel] ?? 0)) <= TOLERANCE);
    const lastUnlike = this.#samples.map(isNear).lastIndexOf(false);
    this.#samples = [...(isClipped(frame, levels) ? [] : this.#samples.slice(lastUnlike + 1)), { at, levels }];
    const isSteady = this.#samples.length >= STEADY_SAMPLES && at - (this.#samples[0]?.at ?? at) >= STEADY_MS;
    return isSteady || levels.length === 0;
  }
}
