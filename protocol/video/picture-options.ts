import { LIMITS } from "../limits.ts";

/** The options of snapshots and streams, which URLs, methods and the command share. */
export const OPTION_RANGES = {
  width: { min: 1, max: 65_535, isWhole: true },
  skip: { min: 0, max: LIMITS.skipFrames, isWhole: true },
  keep: { min: 0, max: LIMITS.keepSeconds, isWhole: false },
  fps: { min: 0.001, max: 1000, isWhole: false },
};

/** Describes the allowed range if the value is outside it, and returns undefined otherwise. */
export function faultIn({ min, max, isWhole }: typeof OPTION_RANGES.width, value: unknown): string | undefined {
  const fits = typeof value === "number" && value >= min && value <= max && (!isWhole || Number.isInteger(value));
  return fits ? undefined : `must be ${isWhole ? "an integer" : "a number"} from ${min} to ${max}`;
}
