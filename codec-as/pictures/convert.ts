import { type Mixture, mixturesOf } from "./colours.ts";
import { highestOf, isDeepGrey, rangeToShow } from "./levels.ts";
import { demosaic, newPlane, type Plane, rowOf, shrink, unpack } from "./planes.ts";
import type { Channel, PixelSource } from "./source.ts";
import type { Workshop } from "./workshop.ts";

type Planes = [Plane, Plane, Plane];

/** A picture in a JPEG's terms: Y, and Cb and Cr at half its size. The planes may be a little larger than it. */
export interface Picture {
  width: number;
  height: number;
  planes: Planes;
}

function channelPlanes(shop: Workshop, bytes: Uint8Array, source: PixelSource): Planes {
  const frame = shop.place(bytes);
  if (source.channels.length === 3)
    return source.channels.map((channel) => unpack(shop, frame, source, channel)) as Planes;
  const channel = source.channels[0] as Channel;
  const step = (highestOf(channel) + 1) / 256;
  const defined: [number, number] = source.limitedRange ? [16 * step, 235 * step] : [0, highestOf(channel)];
  const plane = unpack(
    shop,
    frame,
    source,
    channel,
    isDeepGrey(source) ? rangeToShow(bytes, channel, defined) : undefined,
  );
  return source.mosaic ? (demosaic(shop, plane, source.mosaic) as Planes) : [plane, plane, plane];
}

function mix(shop: Workshop, [a, b, c]: Planes, mixture: Mixture, size: Omit<Plane, "at" | "pitch">): Plane {
  const plane = newPlane(shop, size);
  const [weightA = 0, weightB = 0, weightC = 0] = mixture.map((weight) => Math.round(weight * 8192));
  const [bias, spread, { mix }] = [Math.round(mixture[3] * 32), b.halvings[0] - a.halvings[0], shop.loops];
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

/** The result lies in the workshop's memory, until its next job. */
export function convert(shop: Workshop, frame: Uint8Array, source: PixelSource, halvings: number): Picture {
  shop.clear();
  const { model } = source;
  // Unpacking has dealt with the range of deep grey.
  const [toY, toCb, toCr] = mixturesOf(isDeepGrey(source) ? { ...source, limitedRange: false } : source);
  const channels = channelPlanes(shop, frame, source);
  const first = shrink(shop, channels[0], halvings);
  const other = (plane: Plane) =>
    model === "grey" ? first : shrink(shop, plane, halvings + Number(model === "ycbcr"));
  const full: Planes = [first, other(channels[1]), other(channels[2])];
  const luma = mix(shop, full, toY, first);
  // Luma adds nothing to chroma, so where the first channel is luma, it need not be shrunk.
  const isRgb = model === "rgb" || model === "bayer";
  const half = (isRgb ? full.map((plane) => shrink(shop, plane, halvings + 1)) : [full[1], full[1], full[2]]) as Planes;
  const size = { ...half[0], width: (luma.width + 1) >> 1, height: (luma.height + 1) >> 1 };
  return {
    width: source.width >> halvings,
    height: (source.height * (source.isHalfHeight ? 2 : 1)) >> halvings,
    planes: [luma, mix(shop, half, toCb, size), mix(shop, half, toCr, size)],
  };
}
