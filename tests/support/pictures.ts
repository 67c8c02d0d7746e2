import { execFileSync } from "node:child_process";
import sharp from "sharp";
import { rawLayoutOf } from "#built/agent/pictures/raw-layout";
import { convert } from "#built/codec-as/pictures/convert";
import { JpegWriter } from "#built/codec-as/pictures/jpeg-writer";
import { PixelWasm } from "#built/codec-as/pictures/pixel-wasm";
import { seededRandom } from "./struct-cases.ts";

export const ffmpeg = (args, input?, container = "rawvideo") =>
  execFileSync("ffmpeg", ["-v", "error", ...args.split(" "), "-f", container, "-"], { input, maxBuffer: 1 << 26 });

export function noise(length, seed = 1) {
  const random = seededRandom(seed);
  return Uint8Array.from({ length }, () => random() * 256);
}

export const layoutOf = (format, width, height, more = {}, planeStarts?) =>
  rawLayoutOf(
    {
      format,
      width,
      height,
      field: 1,
      planes: [{ bytesPerLine: 0 }],
      colorspace: 8,
      ycbcrEncoding: 0,
      quantization: 0,
      ...more,
    },
    planeStarts,
  );

/** The function that makes a JPEG of a raw frame. */
export async function compressor(variant) {
  const wasm = await PixelWasm.load(variant);
  const writer = new JpegWriter(wasm);
  return (frame, { source }, halvings = 0) => writer.write(convert(wasm, frame, source, halvings)).slice();
}

/** RGB, by libjpeg, which refuses a file that is damaged in any way. */
export async function decoded(jpeg) {
  const { data, info } = await sharp(jpeg, { failOn: "warning" })
    .toColourspace("srgb")
    .raw()
    .toBuffer({ resolveWithObject: true });
  const at = (x, y) => [...data.subarray(3 * (Math.floor(y) * info.width + Math.floor(x))).subarray(0, 3)];
  return { data, width: info.width, height: info.height, at };
}

/** The peak signal-to-noise ratio, in decibels. */
export function likeness(a, b) {
  const squares = a.reduce((sum, value, index) => sum + (value - b[index]) ** 2, 0);
  return 10 * Math.log10((255 ** 2 * a.length) / squares);
}
