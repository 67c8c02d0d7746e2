import type { Rect, Size } from "../../../../protocol/model/basics.ts";
import { type Bitmap, blend } from "./canvas.ts";

/** A frame's pixels, and the part of the scene that they show. */
export interface Frame extends Size {
  view: Rect;
  pixels: Int32Array;
}

/** A wider blur, or more pixels for each of the frame's, is left to a bitmap of half the size. */
const [MAX_BLUR_PIXELS, MAX_DENSITY] = [1.6, 1.6];
/** The variance of one pass of smoothing, when its three pixels weigh the same. */
const PASS_VARIANCE = 2 / 3;

function halved(source: Bitmap): Bitmap {
  const [width, height, from] = [source.width >> 1, source.height >> 1, source.pixels];
  const pixels = new Int32Array(width * height);
  const pair = (at: number) => blend(from[at] ?? 0, from[at + 1] ?? 0, 128);
  for (let y = 0; y < height; y++)
    for (let x = 0, at = 2 * y * source.width; x < width; x++, at += 2)
      pixels[y * width + x] = blend(pair(at), pair(at + source.width), 128);
  return { ...source, width, height, scale: source.scale / 2, pixels };
}

/** Mixes each pixel with its two neighbours, which are `step` away. */
function smooth(from: Int32Array, to: Int32Array, step: number, share: number): void {
  for (let at = step; at < from.length - step; at++) {
    const before = from[at - step] ?? 0;
    const own = from[at] ?? 0;
    const after = from[at + step] ?? 0;
    to[at] = before === own && after === own ? own : blend(own, blend(before, after, 128), share);
  }
}

function blurred(source: Bitmap, deviation: number): Bitmap {
  if (deviation < 0.1) return source;
  const passes = Math.ceil(deviation ** 2 / PASS_VARIANCE);
  const share = Math.round((256 * deviation ** 2) / passes);
  const [pixels, between] = [source.pixels.slice(), source.pixels.slice()];
  for (let pass = 0; pass < passes; pass++) {
    smooth(pixels, between, 1, share);
    smooth(between, pixels, source.width, share);
  }
  return { ...source, pixels };
}

/** A flat part of the scene, at one distance from the camera. */
export class Layer {
  #sizes: Bitmap[];

  /** @param focus The position of the lens at which this layer is sharp. */
  constructor(
    private readonly bitmap: Bitmap,
    readonly focus: number,
  ) {
    this.#sizes = [bitmap];
  }

  /** The layer for a frame with `scale` pixels in a scene unit, blurred by this many scene units. */
  seenAt(scale: number, blur: number): Bitmap {
    let source = this.bitmap;
    for (let level = 1; source.scale > scale * MAX_DENSITY || source.scale * blur > MAX_BLUR_PIXELS; level++)
      source = this.#sizes[level] ??= halved(source);
    return blurred(source, blur * source.scale);
  }
}

/** Draws a bitmap over a frame, with bilinear scaling. `shift` moves it right, in pixels of the frame. */
export function draw({ view, width, height, pixels }: Frame, bitmap: Bitmap, shift = 0): void {
  const [from, pitch] = [bitmap.pixels, bitmap.width];
  const [stepX, stepY] = [(view.width / width) * bitmap.scale, (view.height / height) * bitmap.scale];
  const startX = (view.left - bitmap.left) * bitmap.scale + (0.5 - shift) * stepX - 0.5;
  const startY = (view.top - bitmap.top) * bitmap.scale + 0.5 * stepY - 0.5;
  const [left, right] = [
    Math.max(0, Math.ceil(-startX / stepX)),
    Math.min(width, Math.floor((pitch - 1 - startX) / stepX)),
  ];
  const bottom = Math.min(height, Math.floor((bitmap.height - 1 - startY) / stepY));
  // Positions have 16 bits after the point.
  const [firstU, stepU] = [Math.round((startX + left * stepX) * 65_536), Math.floor(stepX * 65_536)];
  for (let y = Math.max(0, Math.ceil(-startY / stepY)); y < bottom; y++) {
    const v = ((startY + y * stepY) * 256) | 0;
    drawRow(from, (v >> 8) * pitch, pitch, v & 255, firstU, stepU, pixels, y * width + left, y * width + right);
  }
}

function drawRow(
  from: Int32Array,
  row: number,
  pitch: number,
  down: number,
  firstU: number,
  stepU: number,
  to: Int32Array,
  start: number,
  end: number,
): void {
  for (let out = start, u = firstU; out < end; out++, u += stepU) {
    const at = row + (u >> 16);
    const a = from[at] ?? 0;
    const b = from[at + 1] ?? 0;
    const c = from[at + pitch] ?? 0;
    const d = from[at + pitch + 1] ?? 0;
    if ((a | b | c | d) === 0) continue;
    const across = (u >> 8) & 255;
    const pixel = blend(blend(a, b, across), blend(c, d, across), down);
    const alpha = pixel >>> 24;
    to[out] = alpha === 255 ? pixel : pixel + blend(to[out] ?? 0, 0, alpha + 1);
  }
}
