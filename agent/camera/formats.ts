import type { Init } from "../../codec-as/codec.ts";
import { PixFmt } from "../../codec-as/constants.ts";
import { fourcc, fourccName } from "../../codec-as/fourcc.ts";
import type { Structs } from "../../codec-as/generated/structs.ts";
import type { Queue } from "../../protocol/model/device.ts";
import type { Format } from "../../protocol/model/modes.ts";
import type { FormatRequest, Settings } from "../../protocol/model/settings.ts";
import { formatOfStruct } from "../../protocol/video/format.ts";
import { chooseMode, isAnyFormat, pickFormat } from "../../protocol/video/modes.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { listFormats, listModes } from "./modes.ts";

type RawFormat = Structs["v4l2_format"];

function toRaw(file: VideoFile, queue: Queue, format: Partial<Format>): Init<RawFormat> {
  const { width, height, field, colorspace, quantization, flags } = format;
  const pixelformat = format.format === undefined ? 0 : fourcc(format.format);
  const shared = {
    width,
    height,
    pixelformat,
    field,
    colorspace,
    quantization,
    flags,
    ycbcr_enc: format.ycbcrEncoding,
    xfer_func: format.transferFunction,
  };
  const planes = (format.planes ?? []).map(({ bytesPerLine, sizeImage }) => ({
    bytesperline: bytesPerLine,
    sizeimage: sizeImage,
  }));
  const type = file.bufferType(queue);
  if (file.info.multiplanar) return { type, pix_mp: { ...shared, plane_fmt: planes, num_planes: planes.length } };
  // Without the magic number the kernel clears every field after `priv`.
  return { type, pix: { ...shared, ...planes[0], priv: PixFmt.PRIV_MAGIC } };
}

/** Returns null if the device has no format yet. */
export async function readFormat(file: VideoFile, queue: Queue): Promise<Format | null> {
  const raw = await file.once(`${queue} format`, () => file.optional("VIDIOC_G_FMT", { type: file.bufferType(queue) }));
  return raw ? formatOfStruct(raw) : null;
}

/** Tries or sets the current format with `changes` applied to it. */
export async function negotiateFormat(
  file: VideoFile,
  queue: Queue,
  call: "VIDIOC_TRY_FMT" | "VIDIOC_S_FMT",
  changes: Partial<Format>,
): Promise<Format> {
  const current = await readFormat(file, queue);
  // The old stride and image size would be taken as a request for padding.
  const planes = current?.planes.map(() => ({ bytesPerLine: 0, sizeImage: 0 }));
  return formatOfStruct(await file.call(call, toRaw(file, queue, { ...current, planes, ...changes })));
}

/**
 * Builds the format request, with the fourcc spelled as the device lists it. An unknown fourcc is refused here, because
 * drivers would silently replace it.
 */
export async function resolveFormat(
  file: VideoFile,
  queue: Queue,
  { format, width, height, field, fps }: Settings,
): Promise<FormatRequest> {
  const given = Object.entries({ width, height, field }).filter(([, value]) => value !== undefined);
  const request: FormatRequest = Object.fromEntries(given);
  if (format === undefined) return request;
  if (isAnyFormat(format)) {
    const size = width === undefined && height === undefined ? await readFormat(file, queue) : request;
    const mode = chooseMode(await listModes(file, queue), { width: size?.width, height: size?.height, fps });
    return { ...request, format: mode.format, width: mode.width, height: mode.height };
  }
  const listed = await listFormats(file, queue);
  return { ...request, format: listed.length ? pickFormat(format, listed).format : fourccName(fourcc(format)) };
}
