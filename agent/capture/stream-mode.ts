import { PIXEL_FORMATS } from "../../codec-as/pictures/formats.ts";
import { PixelWasm } from "../../codec-as/pictures/pixel-wasm.ts";
import { listFormats } from "../camera/modes.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { FrameSource } from "./frame-source.ts";
import { JpegCheck } from "./jpeg-check.ts";
import { rawLayoutOf } from "./pixel-source.ts";
import type { StreamMode } from "./shot.ts";

const JPEG_FORMATS = ["MJPG", "JPEG"];
const MAX_SUGGESTIONS = 4;

let pixelWasm: Promise<PixelWasm> | undefined;

async function adviseFormat(file: VideoFile, current: string): Promise<string> {
  const offered = (await listFormats(file, "capture").catch(() => [])).map(({ format }) => format);
  const usable = [
    ...offered.filter((format) => JPEG_FORMATS.includes(format)),
    ...offered.filter((format) => PIXEL_FORMATS.has(format)),
  ].map((format) => format.trim());
  const cure = usable.length
    ? `Choose ${usable.slice(0, MAX_SUGGESTIONS).join(" or ")}.`
    : "This camera has no format that it can, but its raw frames can be recorded.";
  return `The agent cannot make a picture of ${current.trim()}. ${cure}`;
}

/** How pictures are made of this source's frames. */
export async function modeOf(file: VideoFile, { format, planeStarts }: FrameSource): Promise<StreamMode> {
  if (JPEG_FORMATS.includes(format.format)) {
    // Walking a JPEG gains nothing from SIMD.
    pixelWasm ??= PixelWasm.load("scalar");
    return { format, planeStarts, jpegs: new JpegCheck(await pixelWasm) };
  }
  const layout = rawLayoutOf({ ...format, isGreyFull: file.traits.isGreyFull }, planeStarts);
  return { format, planeStarts, layout, noPicture: layout ? undefined : await adviseFormat(file, format.format) };
}
