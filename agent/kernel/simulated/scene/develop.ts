// What a camera does between its lens and its output: gains, tone, colour, noise, and the pixel format.
import { JpegWriter } from "../../../../codec-as/pictures/jpeg-writer.ts";
import { PixelWasm } from "../../../../codec-as/pictures/pixel-wasm.ts";
import { newPlane } from "../../../../codec-as/pictures/planes.ts";
import type { FrameSettings } from "./frame-settings.ts";

const GAMMA = 2.2;
const JPEG_QUALITY = 85;
const NOISE_STARTS = 1 << 15;
/** Each row takes its noise from a random place in this table, whose standard deviation is 32. */
const NOISE = new Int8Array(2 * NOISE_STARTS).map(() => 64 * (Math.random() + Math.random() + Math.random() - 1.5));

/** Where one channel's samples go: the first, the distance to the next, and the distance to the next row. */
interface Samples {
  at: number;
  step: number;
  pitch: number;
}

interface Layout {
  y: Samples;
  /** Each chroma sample covers two pixels of a row, in `rows` rows. */
  chroma?: { cb: number; cr: number; step: number; pitch: number; rows: number };
  isFullRange?: boolean;
}

function toneCurve(gain: number, { brightness, contrast }: FrameSettings): Uint8ClampedArray {
  const factor = gain ** (1 / GAMMA) / 255;
  return new Uint8ClampedArray(256).map(
    (_, level) => 255 * ((Math.min(1, level * factor) - 0.5) * contrast + 0.5 + brightness),
  );
}

const noiseStart = () => Math.floor(Math.random() * NOISE_STARTS);
const toByte = (level: number) => (level & ~255 ? (level < 0 ? 0 : 255) : level);

/** Prepares a channel that is a weighted sum of red, green and blue. */
function channelOf(curves: Uint8ClampedArray[], weights: number[], offset: number, noise: number) {
  // One table holds each colour's share of the result, in 65,536ths.
  const shares = new Int32Array(768).map(
    (_, at) => (curves[at >> 8]?.[at & 255] ?? 0) * (weights[at >> 8] ?? 0) * 65_536,
  );
  return { shares, bias: (offset + 0.5) * 65_536, noise: Math.round((noise * 65_536) / 32) };
}

function writeRow(
  { shares, bias, noise }: ReturnType<typeof channelOf>,
  pixels: Int32Array,
  start: number,
  end: number,
  isPaired: boolean,
  bytes: Uint8Array,
  at: number,
  step: number,
): void {
  const grain = NOISE;
  for (let from = start, to = at, random = noiseStart(); from < end; from++, to += step, random++) {
    let pixel = pixels[from] ?? 0;
    if (isPaired) pixel = ((pixel & 0xfe_fefe) + ((pixels[++from] ?? 0) & 0xfe_fefe)) >> 1;
    const sum =
      (shares[(pixel >> 16) & 255] ?? 0) +
      (shares[256 + ((pixel >> 8) & 255)] ?? 0) +
      (shares[512 + (pixel & 255)] ?? 0);
    bytes[to] = toByte((sum + bias + Math.imul(grain[random] ?? 0, noise)) >> 16);
  }
}

/** The shares of red, green and blue in each channel of BT.601. */
const [LUMA, CB, CR] = [
  [0.299, 0.587, 0.114],
  [-0.1687, -0.3313, 0.5],
  [0.5, -0.4187, -0.0813],
] as const;

function writePicture(pixels: Int32Array, settings: FrameSettings, bytes: Uint8Array, layout: Layout): void {
  const { width, height, noise, saturation, hue } = settings;
  const { y, chroma, isFullRange } = layout;
  const curves = settings.gains.map((gain) => toneCurve(gain, settings));
  const [black, lumaRange, chromaRange] = isFullRange ? [0, 1, 1] : [16, 219 / 255, 224 / 255];
  const luma = channelOf(
    curves,
    LUMA.map((weight) => weight * lumaRange),
    black,
    noise,
  );
  for (let row = 0; row < height; row++)
    writeRow(luma, pixels, row * width, (row + 1) * width, false, bytes, y.at + row * y.pitch, y.step);
  if (!chroma) return;
  for (const [at, angle] of [
    [chroma.cb, hue],
    [chroma.cr, hue + Math.PI / 2],
  ] as const) {
    const turned = CB.map((weight, index) => weight * Math.cos(angle) + (CR[index] ?? 0) * Math.sin(angle));
    const channel = channelOf(
      curves,
      turned.map((weight) => weight * saturation * chromaRange),
      128,
      (noise * saturation) / 2,
    );
    for (let row = 0, to = at; row < height; row += chroma.rows, to += chroma.pitch)
      writeRow(channel, pixels, row * width, (row + 1) * width, true, bytes, to, chroma.step);
  }
}

const wasm = await PixelWasm.load();
const writer = new JpegWriter(wasm);

function jpeg(pixels: Int32Array, settings: FrameSettings): Uint8Array {
  const { width, height } = settings;
  wasm.clear();
  const half = () => newPlane(wasm, { width: width / 2, height: height / 2, halvings: [1, 1] });
  const [y, cb, cr] = [newPlane(wasm, { width, height, halvings: [0, 0] }), half(), half()];
  const chroma = { cb: cb.at, cr: cr.at, step: 1, pitch: cb.pitch, rows: 2 };
  writePicture(pixels, settings, wasm.bytes, { y: { at: y.at, step: 1, pitch: y.pitch }, chroma, isFullRange: true });
  return writer.write({ width, height, planes: [y, cb, cr] }, JPEG_QUALITY).slice();
}

/** Returns a frame's bytes, with one plane after the other. */
export function develop(pixels: Int32Array, settings: FrameSettings): Uint8Array {
  const { format, width, height } = settings;
  if (format === "MJPG") return jpeg(pixels, settings);
  const area = width * height;
  const raw = (length: number, layout: Layout) => {
    const bytes = new Uint8Array(length);
    writePicture(pixels, settings, bytes, layout);
    return bytes;
  };
  const y = { at: 0, step: 1, pitch: width };
  if (format === "GREY") return raw(area, { y });
  if (format === "NV12" || format === "NM12")
    return raw(area * 1.5, { y, chroma: { cb: area, cr: area + 1, step: 2, pitch: width, rows: 2 } });
  const [at, cb, pitch] = format === "UYVY" ? [1, 0, 2 * width] : [0, 1, 2 * width];
  return raw(area * 2, { y: { at, step: 2, pitch }, chroma: { cb, cr: cb + 2, step: 4, pitch, rows: 1 } });
}
