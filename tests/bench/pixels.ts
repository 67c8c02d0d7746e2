import sharp from "sharp";
import { JpegCheck } from "#built/agent/pictures/jpeg-check";
import { convert } from "#built/codec-as/pictures/convert";
import { PixelWasm } from "#built/codec-as/pictures/pixel-wasm";
import { compressor, ffmpeg, layoutOf } from "../support/pictures.ts";
import { elapsedMs, interleave, median, row } from "./support.ts";

/** With the detail and the noise of a camera's picture. */
const scene = (size, pixelFormat) =>
  ffmpeg(`-f lavfi -i mandelbrot=s=${size} -frames:v 1 -vf format=yuv422p,noise=alls=12 -pix_fmt ${pixelFormat}`);

async function medians(contenders) {
  const timed = Object.entries(contenders).map(([name, run]) => [name, () => elapsedMs(run)]);
  await interleave(10, Object.fromEntries(timed));
  return Object.values(await interleave(40, Object.fromEntries(timed))).map(median);
}

export async function pixels() {
  const [simd, scalar] = [await compressor("simd"), await compressor("scalar")];
  sharp.concurrency(1);
  for (const [width, height] of [
    [640, 480],
    [1920, 1080],
  ]) {
    const size = `${width}x${height}`;
    const [frame, rgb, layout] = [scene(size, "yuyv422"), scene(size, "rgb24"), layoutOf("YUYV", width, height)];
    const [ours, plain, native] = await medians({
      ours: () => simd(frame, layout),
      plain: () => scalar(frame, layout),
      native: () =>
        sharp(rgb, { raw: { width, height, channels: 3 } })
          .jpeg({ quality: 80, optimiseCoding: false })
          .toBuffer(),
    });
    row(`YUYV ${size} to JPEG, against sharp, which is given RGB`, "ms", ours, native, { most: 2 });
    row("The same, against our build without SIMD", "ms", ours, plain);
  }
  const [frame, { source }] = [scene("1920x1080", "yuyv422"), layoutOf("YUYV", 1920, 1080)];
  const shops = [await PixelWasm.load("simd"), await PixelWasm.load("scalar")];
  const converting = await medians(shops.map((wasm) => () => convert(wasm, frame, source, 0)));
  row("1080p YUYV to a JPEG's planes with SIMD, against the scalar build", "ms", ...converting, { most: 0.25 });
  const jpeg = Buffer.from(simd(scene("1280x720", "yuyv422"), layoutOf("YUYV", 1280, 720)));
  const check = new JpegCheck(await PixelWasm.load("scalar"));
  const [marked, unmarked, decoding] = await medians({
    marked: () => check.whole(jpeg).file(),
    unmarked: () => check.whole(jpeg.subarray(0, -2)).file(),
    decoding: () => sharp(jpeg).raw().toBuffer(),
  });
  row("Checking and copying a camera's 720p JPEG, against decoding it with sharp", "ms", marked, decoding);
  row("The same without an end marker, where its codes are walked", "ms", unmarked, decoding);
}
