import type { PixelSource } from "../../codec-as/pixels.ts";
import { V4l2Error } from "../../protocol/errors.ts";
import type { Size } from "../../protocol/model/basics.ts";
import { ThreadPool } from "../threads/pool.ts";
import type { PixelCalls } from "./pixel-worker.ts";

const QUALITY = 80;

let pool: ThreadPool<PixelCalls> | undefined;
let library: ReturnType<typeof loadLibrary> | undefined;

/** It takes about 30 MB, which an agent that only passes MJPEG through never pays. */
async function loadLibrary() {
  try {
    return (await import("sharp")).default;
  } catch (error) {
    const [cause] = (error as Error).message.split("\n");
    throw new V4l2Error(
      "UNSUPPORTED",
      `The JPEG library (sharp) cannot load here, so only MJPEG has a picture. ${cause}`,
    );
  }
}

/** Converts and compresses a frame once for each number of halvings. The frame's memory is given away. */
export async function compress(
  frame: Uint8Array,
  source: PixelSource,
  scales: number[],
): Promise<(Size & { jpeg: Uint8Array })[]> {
  pool ??= new ThreadPool<PixelCalls>(new URL("./pixel-worker.js", import.meta.url), { maxThreads: 1 });
  library ??= loadLibrary();
  const [sharp, pictures] = await Promise.all([library, pool.call("convert", frame, source, scales)]);
  return Promise.all(
    pictures.map(async ({ data, width, height }) => {
      const jpeg = await sharp(data, { raw: { width, height, channels: 3 } })
        .jpeg({ quality: QUALITY, optimiseCoding: false })
        .toBuffer();
      return { width, height, jpeg };
    }),
  );
}
