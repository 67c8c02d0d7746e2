import type { Size } from "../../protocol/model/basics.ts";
import type { Rotation } from "../../protocol/video/picture-options.ts";

export const MAX_HALVINGS = 3;

/** How a client wants a picture. */
export interface PictureOptions {
  /** The picture is halved for as long as it stays this wide. */
  width?: number;
  /** Without it, a camera's JPEG keeps its size. */
  quality?: number;
  rotate?: Rotation;
  mirror?: boolean;
}

/** One way to make a JPEG of a frame. Options that come to the same variant share the work. */
export interface Variant extends Omit<PictureOptions, "width"> {
  halvings: number;
}

/** The size of the picture after it has been turned. */
export const turnedSize = ({ width, height }: Size, rotate: Rotation = 0): Size =>
  rotate % 180 ? { width: height, height: width } : { width, height };

export function halvingsFor(size: Size, { width: leastWidth = Infinity, rotate }: PictureOptions): number {
  const { width, height } = turnedSize(size, rotate);
  return Math.max(0, Math.min(MAX_HALVINGS, Math.floor(Math.log2(Math.min(width / leastWidth, height)))));
}

export function variantOf(size: Size, isRaw: boolean, options: PictureOptions): Variant {
  const { quality, rotate, mirror } = options;
  return { halvings: isRaw || quality ? halvingsFor(size, options) : 0, quality, rotate, mirror };
}

/** Each variant has its own number. That of the frame as it is, in full size, is 0. */
export const keyOf = ({ halvings, quality = 0, rotate = 0, mirror = false }: Variant): number =>
  (quality << 5) | ((rotate / 90) << 3) | (Number(mirror) << 2) | halvings;
