import sharp from "sharp";
import { assert } from "./suite.ts";

const PATTERN = ["111", "110", "011", "010", "101", "100", "001", "000"];

/** White, yellow, cyan, green, magenta, red, blue and black, between these two levels. */
export const bars = (high = 255, low = 0) => PATTERN.map((bits) => [...bits].map((bit) => (bit === "1" ? high : low)));

/** The same bars' luma by BT.601, as grey. */
export const GREY_BARS = bars().map(([r, g, b]) => Array(3).fill(Math.round(0.299 * r + 0.587 * g + 0.114 * b)));

/** The emulated webcams put limited-range numbers in their JPEGs, which decoders take as full range. */
export const MJPEG_BARS = bars(238, 15);

export function assertColours(actual, expected, slack = 6, what = "") {
  const error = Math.max(...actual.flat().map((value, index) => Math.abs(value - expected.flat()[index])));
  assert.ok(
    actual.length === 8 && error <= slack,
    `${what} ${JSON.stringify(actual)} is ${error} from ${JSON.stringify(expected)}`,
  );
}

/** The colour in the middle of each bar, low in the picture, where vivid writes no text. */
export async function barsIn(jpeg) {
  const { data, info } = await sharp(jpeg).toColourspace("srgb").raw().toBuffer({ resolveWithObject: true });
  const at = (bar) => (Math.floor(info.height * 0.9) * info.width + Math.floor(((bar + 0.5) * info.width) / 8)) * 3;
  return Array.from({ length: 8 }, (_, bar) => [...data.subarray(at(bar), at(bar) + 3)]);
}
