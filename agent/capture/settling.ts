import { isDeepGrey } from "../../codec-as/pictures/levels.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Shot } from "./shot.ts";

/** The picture has settled when its means have stayed within this many levels, for this long and this many looks. */
const [TOLERANCE, STEADY_MS, STEADY_LOOKS] = [2, 400, 3];
/** A look at a JPEG walks all of it. */
const LOOK_EVERY_MS = 90;
/** Beyond these, the picture is clipped, and stays the same while the exposure is still far from right. */
const [BLACK, WHITE] = [20, 230];

/** Tells when automatic exposure and white balance have come to rest, or have had their time. */
export class Settling {
  #looks: { at: number; levels: number[] }[] = [];
  #limit: NodeJS.Timeout;

  constructor(private readonly settled: () => void) {
    this.#limit = setTimeout(settled, LIMITS.settleMs).unref();
  }

  look(shot: Shot): void {
    const at = shot.timing.takenAt;
    if (at - (this.#looks.at(-1)?.at ?? -Infinity) < LOOK_EVERY_MS) return;
    const levels = shot.levels();
    const isNear = (look: { levels: number[] }) =>
      levels.every((level, channel) => Math.abs(level - (look.levels[channel] ?? 0)) <= TOLERANCE);
    const lastUnlike = this.#looks.map(isNear).lastIndexOf(false);
    this.#looks = [...(isClipped(shot, levels) ? [] : this.#looks.slice(lastUnlike + 1)), { at, levels }];
    const isSteady = this.#looks.length >= STEADY_LOOKS && at - (this.#looks[0]?.at ?? at) >= STEADY_MS;
    if (isSteady || levels.length === 0) this.settled();
  }

  cancel(): void {
    clearTimeout(this.#limit);
  }
}

function isClipped({ mode: { layout } }: Shot, levels: number[]): boolean {
  // A thermal picture may lie at either end of its range.
  if (layout && isDeepGrey(layout.source)) return false;
  const brightness = layout?.source.model === "rgb" ? levels : levels.slice(0, 1);
  return brightness.every((level) => level < BLACK) || brightness.every((level) => level > WHITE);
}
