import { LIMITS } from "../limits.ts";
import { parseBoolean } from "../text/boolean.ts";
import { parseDecimal } from "../text/decimal.ts";

/** The options of snapshots and streams, which URLs, methods and the command share. */
export const OPTION_RANGES = {
  width: { min: 1, max: 65_535, isWhole: true },
  quality: { min: 1, max: 100, isWhole: true },
  skip: { min: 0, max: LIMITS.skipFrames, isWhole: true },
  keep: { min: 0, max: LIMITS.keepSeconds, isWhole: false },
  fps: { min: 0.001, max: 1000, isWhole: false },
};

export const ROTATIONS = [0, 90, 180, 270] as const;
export type Rotation = (typeof ROTATIONS)[number];

/** Reads an option from the text of a URL or a command. Its range is checked where it is used. */
export function parsePictureOption(name: string, text: string, shownAs = name): number | boolean | "auto" {
  if (name === "quality" && text.trim().toLowerCase() === "auto") return "auto";
  if (name !== "mirror") return parseDecimal(shownAs, text);
  return parseBoolean(shownAs, text);
}

/** Describes the allowed range if the value is outside it, and returns undefined otherwise. */
export function faultIn({ min, max, isWhole }: typeof OPTION_RANGES.width, value: unknown): string | undefined {
  const fits = typeof value === "number" && value >= min && value <= max && (!isWhole || Number.isInteger(value));
  return fits ? undefined : `must be ${isWhole ? "an integer" : "a number"} from ${min} to ${max}`;
}
