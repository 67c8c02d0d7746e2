import { Cap, FmtFlag } from "../../codec-as/constants.ts";
import { hasCode, V4l2Error } from "../../protocol/errors.ts";
import type { Format } from "../../protocol/model/modes.ts";
import { readFormat } from "../camera/formats.ts";
import { listModes } from "../camera/modes.ts";
import { hasErrno } from "../ioctl/errno.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { FrameSource } from "./frame-source.ts";
import { MmapSource } from "./mmap-source.ts";
import { ReadSource } from "./read-source.ts";

/** A mode that needs less of the bus: the same size compressed, or else the next smaller size. */
export async function lighterMode(
  file: VideoFile,
  current: Format,
): Promise<Pick<Format, "format" | "width" | "height"> | undefined> {
  const modes = await listModes(file, "capture");
  const all = modes.flatMap(({ format, flags, sizes }) =>
    sizes.flatMap((size) =>
      size.type === "discrete"
        ? { format, width: size.width, height: size.height, compressed: flags & FmtFlag.COMPRESSED }
        : [],
    ),
  );
  const area = ({ width, height }: { width: number; height: number }) => width * height;
  const isCompressed = all.some(({ format, compressed }) => compressed && format === current.format);
  const found =
    all.find(
      (mode) => !isCompressed && mode.compressed && mode.width === current.width && mode.height === current.height,
    ) ??
    all
      .filter((mode) => mode.format === current.format && area(mode) < area(current))
      .sort((a, b) => area(b) - area(a))[0];
  return found && { format: found.format, width: found.width, height: found.height };
}

async function explainRefusal(file: VideoFile, format: Format, error: unknown): Promise<unknown> {
  const { path, deviceCaps } = file.info;
  if (hasCode(error, "NEEDS_PIPELINE")) return error;
  if (hasErrno(error, ["ENOSPC"])) {
    const lighter = await lighterMode(file, format);
    const cure = lighter ? `${lighter.format.trim()} ${lighter.width}x${lighter.height}` : "a lower rate";
    return new V4l2Error(
      "BANDWIDTH",
      `There is not enough USB bandwidth for ${path} in this mode. Try ${cure}, or a port on another controller.`,
      error,
    );
  }
  // Older media-controller drivers lack the flag, and show themselves by a failed link validation.
  if (
    hasErrno(
      error,
      deviceCaps & Cap.IO_MC ? ["EPIPE", "EINVAL", "ENOLINK"] : file.info.bus.startsWith("platform:") ? ["EPIPE"] : [],
    )
  ) {
    return new V4l2Error(
      "NEEDS_PIPELINE",
      `${path} is one end of a media pipeline, and streams only once that is configured. ` +
        "Check that the agent may open /dev/media* and /dev/v4l-subdev*, or use libcamera or media-ctl.",
      error,
    );
  }
  return error;
}

/** Starts streaming in the device's current mode. */
export async function startSource(file: VideoFile): Promise<FrameSource> {
  const { path, kind, sensor, deviceCaps } = file.info;
  if (kind !== "camera" && !sensor)
    throw new V4l2Error("UNSUPPORTED", `${path} is not a camera, so it has no frames of its own.`);
  const format = await readFormat(file, "capture");
  if (!format)
    throw new V4l2Error("NO_FORMAT", `${path} has no format yet. A loopback device gets one when its producer starts.`);
  const mapped = new MmapSource(file, format);
  try {
    if (deviceCaps & Cap.STREAMING && (await mapped.start())) return mapped;
    if (!(deviceCaps & Cap.READWRITE))
      throw new V4l2Error("UNSUPPORTED", `${path} offers neither mapped buffers nor read().`);
    const reading = new ReadSource(file, format);
    await reading.start();
    return reading;
  } catch (error) {
    await mapped.release();
    throw await explainRefusal(file, format, error);
  }
}
