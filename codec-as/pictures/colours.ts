import type { PixelSource } from "./source.ts";

/** The weights of three input channels for one output channel, and a bias that is added to their sum. */
export type ChannelWeights = [number, number, number, bias: number];

type Colour = [number, number, number];

/** JPEG's own encoding is BT.601, in full range. */
const [RED, BLUE] = [0.299, 0.114];

function toRgb({ model, weights: [red, blue], limitedRange }: PixelSource, samples: Colour): Colour {
  const levels = samples.map((sample) => (limitedRange ? ((sample - 16) * 255) / 219 : sample)) as Colour;
  const [luma] = levels;
  if (model === "grey") return [luma, luma, luma];
  if (model !== "ycbcr") return levels;
  const [, cb, cr] = samples.map((sample) => (sample - 128) * (limitedRange ? 255 / 224 : 1)) as Colour;
  const [r, b] = [luma + 2 * (1 - red) * cr, luma + 2 * (1 - blue) * cb];
  return [r, (luma - red * r - blue * b) / (1 - red - blue), b];
}

function toJpeg([r, g, b]: Colour): Colour {
  const luma = RED * r + (1 - RED - BLUE) * g + BLUE * b;
  return [luma, 128 + (b - luma) / (2 * (1 - BLUE)), 128 + (r - luma) / (2 * (1 - RED))];
}

/**
 * The weights that give a JPEG's Y, Cb and Cr from the source's channels. The conversion is linear, so four points
 * define it.
 */
export function channelWeightsOf(source: PixelSource): [ChannelWeights, ChannelWeights, ChannelWeights] {
  const channelWeights = (output: 0 | 1 | 2): ChannelWeights => {
    const at = (...samples: Colour) => toJpeg(toRgb(source, samples))[output];
    const bias = at(0, 0, 0);
    return [at(1, 0, 0) - bias, at(0, 1, 0) - bias, at(0, 0, 1) - bias, bias];
  };
  return [channelWeights(0), channelWeights(1), channelWeights(2)];
}
