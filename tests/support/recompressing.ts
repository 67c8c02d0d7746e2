import { execFileSync } from "node:child_process";
import { decode } from "#built/codec-as/pictures/jpeg-decoder";
import { JpegWriter } from "#built/codec-as/pictures/jpeg-writer";
import { orient } from "#built/codec-as/pictures/orient";
import { PixelWasm } from "#built/codec-as/pictures/pixel-wasm";

/** The pixels that libjpeg-turbo decodes. It throws if the file is damaged in any way. */
export function djpeg(jpeg, flags = "-rgb") {
  const file = execFileSync("djpeg", ["-strict", ...flags.split(" ")], { input: jpeg, maxBuffer: 1 << 26 });
  const [header, width, height] = /^P[56]\n(\d+) (\d+)\n255\n/.exec(file.toString("latin1", 0, 30));
  return { width: Number(width), height: Number(height), data: file.subarray(header.length) };
}

/** What the pixel thread does with a camera's JPEG, and the steps of that. */
export async function recompressor(variant) {
  const wasm = await PixelWasm.load(variant);
  const writer = new JpegWriter(wasm);
  const rowsOf = ({ at, pitch, width, height }) =>
    Array.from({ length: height }, (_, y) => wasm.bytes.subarray(at + y * pitch, at + y * pitch + width));
  return {
    wasm,
    writer,
    luma: (jpeg, halvings) => Buffer.concat(rowsOf(decode(wasm, jpeg, halvings).planes[0])),
    recompress(jpeg, { halvings = 0, quality = 80, rotate = 0, mirror = false } = {}) {
      const picture = decode(wasm, jpeg, halvings);
      return picture && Buffer.from(writer.write(orient(wasm, picture, rotate, mirror), quality));
    },
  };
}
