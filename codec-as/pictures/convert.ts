import { type ChannelWeights, channelWeightsOf } from "./colours.ts";
import { highestOf, isDeepGrey, rangeToShow } from "./levels.ts";
import type { PixelWasm } from "./pixel-wasm.ts";
import { demosaic, newPlane, type Plane, rowOf, shrink, unpack } from "./planes.ts";
import type { Channel, PixelSource } from "./source.ts";

type Planes = [Plane, Plane, Plane];

/**
 * A picture as JPEG needs it: Y, and Cb and Cr at half the size. The planes may be slightly larger than the picture.
 */
export interface Picture {
  width: number;
  height: number;
  planes: Planes;
}

function channelPlanes(wasm: PixelWasm, bytes: Uint8Array, source: PixelSource): Planes {
  const frame = wasm.place(bytes);
  if (source.channels.length === 3)
    return source.channels.map((channel) => unpack(wasm, frame, source, channel)) as Planes;
  const channel = source.channels[0] as Channel;
  const step = (highestOf(channel) + 1) / 256;
  const defined: [number, number] = source.limitedRange ? [16 * step, 235 * step] : [0, highestOf(channel)];
  const plane = unpack(
    wasm,
    frame,
    source,
    channel,
    isDeepGrey(source) ? rangeToShow(bytes, channel, defined) : undefined,
  );
  return source.mosaic ? (demosaic(wasm, plane, source.mosaic) as Planes) : [plane, plane, plane];
}

function mix(
  wasm: PixelWasm,
  [a, b, c]: Planes,
  channelWeights: ChannelWeights,
  size: Omit<Plane, "at" | "pitch">,
): Plane {
  const plane = newPlane(wasm, size);
  const [weightA = 0, weightB = 0, weightC = 0] = channelWeights.map((weight) => Math.round(weight * 8192));
  const [bias, spread, { mix }] = [Math.round(channelWeights[3] * 32), b.halvings[0] - a.halvings[0], wasm.loops];
  for (let y = 0; y < plane.height; y++) {
    const narrow = y >> spread;
    mix(
      rowOf(a, y),
      rowOf(b, narrow),
      rowOf(c, narrow),
      rowOf(plane, y),
      plane.width,
      weightA,
      weightB,
      weightC,
      bias,
      spread,
    );
  }
  return plane;
}

/** The result is in the WebAssembly memory, and is valid until the next job. */
export function convert(wasm: PixelWasm, frame: Uint8Array, source: PixelSource, halvings: number): Picture {
  wasm.clear();
  const { model } = source;
  // Unpacking has dealt with the range of deep grey.
  const [toY, toCb, toCr] = channelWeightsOf(isDeepGrey(source) ? { ...source, limitedRange: false } : source);
  const channels = channelPlanes(wasm, frame, source);
  const first = shrink(wasm, channels[0], halvings);
  const other = (plane: Plane) =>
    model === "grey" ? first : shrink(wasm, plane, halvings + Number(model === "ycbcr"));
  const full: Planes = [first, other(channels[1]), other(channels[2])];
  const luma = mix(wasm, full, toY, first);
  // Luma adds nothing to chroma, so where the first channel is luma, it need not be shrunk.
  const isRgb = model === "rgb" || model === "bayer";
  const half = (isRgb ? full.map((plane) => shrink(wasm, plane, halvings + 1)) : [full[1], full[1], full[2]]) as Planes;
  const size = { ...half[0], width: (luma.width + 1) >> 1, height: (luma.height + 1) >> 1 };
  return {
    width: source.width >> halvings,
    height: (source.height * (source.isHalfHeight ? 2 : 1)) >> halvings,
    planes: [luma, mix(wasm, half, toCb, size), mix(wasm, half, toCr, size)],
  };
}
