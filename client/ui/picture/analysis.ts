// Computes a picture's histogram and sharpness from its RGBA pixels.

export const BINS = 64;
/** JPEG's rounding keeps a clipped area from being exactly 0 or 255. */
const CLIP_MARGIN = 2;

interface Pixels {
  data: Uint8ClampedArray;
  width: number;
}

export interface Histogram {
  /** The share of the pixels in each band of brightness, darkest first. */
  bins: number[];
  /** The shares that are black, and white. */
  black: number;
  white: number;
}

function lumaOf({ data }: Pixels): Uint8Array {
  const luma = new Uint8Array(data.length / 4);
  for (let at = 0; at < data.length; at += 4)
    luma[at / 4] = (77 * (data[at] ?? 0) + 150 * (data[at + 1] ?? 0) + 29 * (data[at + 2] ?? 0) + 128) >> 8;
  return luma;
}

export function histogramOf(pixels: Pixels): Histogram {
  const luma = lumaOf(pixels);
  const counts = new Array<number>(256).fill(0);
  for (const value of luma) counts[value] = (counts[value] ?? 0) + 1;
  const share = (from: number, to: number) => counts.slice(from, to).reduce((sum, each) => sum + each, 0) / luma.length;
  const band = 256 / BINS;
  return {
    bins: Array.from({ length: BINS }, (_, bin) => share(bin * band, (bin + 1) * band)),
    black: share(0, CLIP_MARGIN + 1),
    white: share(255 - CLIP_MARGIN, 256),
  };
}

/** The root mean square of the differences between adjacent pixels. Blur lowers it. */
export function sharpnessOf(pixels: Pixels): number {
  const [luma, { width }] = [lumaOf(pixels), pixels];
  let [sum, count] = [0, 0];
  for (let at = 0; at + width < luma.length; at++) {
    if (at % width === width - 1) continue;
    const here = luma[at] ?? 0;
    sum += ((luma[at + 1] ?? 0) - here) ** 2 + ((luma[at + width] ?? 0) - here) ** 2;
    count++;
  }
  return count ? Math.sqrt(sum / count) : 0;
}
