// Explanations of why a camera gives no picture.
import { Cap, Cid, FmtFlag } from "../../codec-as/constants.ts";
import { PIXEL_FORMATS } from "../../codec-as/pictures/formats.ts";
import { hasCode, V4l2Error } from "../../protocol/errors.ts";
import type { Format } from "../../protocol/model/modes.ts";
import { fpsOf } from "../../protocol/video/fraction.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { readEdid } from "../camera/edid.ts";
import { listFormats, listModes } from "../camera/modes.ts";
import { readParm } from "../camera/parm.ts";
import { readSignal } from "../camera/signal.ts";
import { listPorts, NO_PICTURE, readPort } from "../camera/source.ts";
import { readTimings } from "../camera/timings.ts";
import { ignoreRefusal } from "../common/errors.ts";
import { hasErrno } from "../ioctl/errno.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { SilenceCause } from "./frame-source.ts";

export const JPEG_FORMATS = ["MJPG", "JPEG"];
/** exposure_time_absolute counts in 100 µs. */
export const EXPOSURE_UNITS_PER_SECOND = 10_000;
const MAX_SUGGESTIONS = 4;
const SIGNAL_FAULTS = {
  locked: undefined,
  none: "no signal",
  unstable: "an unstable signal",
  "out-of-range": "a signal that is out of its range",
};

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

export async function explainFailedStart(file: VideoFile, format: Format, error: unknown): Promise<unknown> {
  const { path, deviceCaps, bus, kind, sensor } = file.info;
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
  // Older media-controller drivers lack the flag, and can be told only by a failed link validation.
  const errnos = deviceCaps & Cap.IO_MC ? ["EPIPE", "EINVAL", "ENOLINK"] : bus.startsWith("platform:") ? ["EPIPE"] : [];
  if (!hasErrno(error, errnos)) return error;
  const cause =
    kind === "other" && !sensor
      ? "No sensor or other source is connected to it."
      : await adapterOf(file)?.explainRefusedStart().catch(ignoreRefusal);
  if (cause) return new V4l2Error("NEEDS_PIPELINE", `${path} cannot start its stream. ${cause}`, error);
  return new V4l2Error(
    "NEEDS_PIPELINE",
    `${path} is one end of a media pipeline, and streams only once that is configured. ` +
      "Check that the agent may open /dev/media* and /dev/v4l-subdev*, or use libcamera or media-ctl.",
    error,
  );
}

/** Says which of the camera's formats to choose in place of one that the agent cannot make a picture of. */
export async function adviseFormat(file: VideoFile, current: string): Promise<string> {
  const offered = ((await listFormats(file, "capture").catch(ignoreRefusal)) ?? []).map(({ format }) => format);
  const usable = [
    ...offered.filter((format) => JPEG_FORMATS.includes(format)),
    ...offered.filter((format) => PIXEL_FORMATS.has(format)),
  ].map((format) => format.trim());
  const cure = usable.length
    ? `Choose ${usable.slice(0, MAX_SUGGESTIONS).join(" or ")}.`
    : "This camera has no format that it can, but its raw frames can be recorded.";
  return `The agent cannot make a picture of ${current.trim()}. ${cure}`;
}

async function missingSignal(file: VideoFile): Promise<string | undefined> {
  if (file.traits.changesRole) return "The program that feeds this device sends no frames.";
  const current = await readPort(file, "input");
  const input = (await listPorts(file, "input")).find(({ index }) => index === current);
  const faults = input?.status.filter((flag) => NO_PICTURE.includes(flag)) ?? [];
  const subject = input ? `The input ${input.name}` : "The input";
  const timings = await readTimings(file);
  const signal = await readSignal(file, timings);
  if (signal?.differs) {
    const cure = "Set the detected timings, or let the agent follow the signal.";
    return `${subject} is set to ${timings?.name}, but its signal is ${signal.timings?.name}. ${cure}`;
  }
  const fault = faults.join(", ").replaceAll("_", " ") || (signal && SIGNAL_FAULTS[signal.status]);
  if (!fault) return undefined;
  const lacksEdid = signal && (await readEdid(file))?.length === 0;
  const advice = lacksEdid ? " It has no EDID, and a source sends nothing until one is set." : "";
  return `${subject} reports ${fault}.${advice}`;
}

/** If the queries fail, the silence counts as a stall. */
export async function diagnoseSilence(file: VideoFile): Promise<SilenceCause> {
  const fps = fpsOf((await readParm(file, "capture").catch(ignoreRefusal))?.timeperframe);
  const exposure = await file.call("VIDIOC_G_CTRL", { id: Cid.EXPOSURE_ABSOLUTE }).catch(ignoreRefusal);
  return {
    frameMs: 1000 * Math.max(fps ? 1 / fps : 0, (exposure?.value ?? 0) / EXPOSURE_UNITS_PER_SECOND),
    noSignal: await missingSignal(file).catch(ignoreRefusal),
  };
}
