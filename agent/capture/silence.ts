import { Cid } from "../../codec-as/constants.ts";
import { fpsOf } from "../../protocol/video/fraction.ts";
import { readParm } from "../camera/parm.ts";
import { listPorts, NO_PICTURE, readPort } from "../camera/source.ts";
import type { VideoFile } from "../ioctl/video-file.ts";

/** Why a healthy device might send nothing for a while. */
export interface Excuse {
  /** The longer of the frame interval and the exposure. */
  frameMs: number;
  noSignal?: string;
}

/** exposure_time_absolute counts in 100 µs. */
export const EXPOSURE_UNITS_PER_SECOND = 10_000;

async function missingSignal(file: VideoFile): Promise<string | undefined> {
  if (file.traits.changesRole) return "The program that feeds this device sends no frames.";
  const current = await readPort(file, "input");
  const input = (await listPorts(file, "input")).find(({ index }) => index === current);
  const faults = input?.status.filter((flag) => NO_PICTURE.includes(flag)) ?? [];
  return faults.length ? `The input ${input?.name} reports ${faults.join(", ").replaceAll("_", " ")}.` : undefined;
}

/** A question that the device fails to answer gives it no excuse. */
export async function askForExcuse(file: VideoFile): Promise<Excuse> {
  const ignore = () => undefined;
  const fps = fpsOf((await readParm(file, "capture").catch(ignore))?.timeperframe);
  const exposure = await file.call("VIDIOC_G_CTRL", { id: Cid.EXPOSURE_ABSOLUTE }).catch(ignore);
  return {
    frameMs: 1000 * Math.max(fps ? 1 / fps : 0, (exposure?.value ?? 0) / EXPOSURE_UNITS_PER_SECOND),
    noSignal: await missingSignal(file).catch(ignore),
  };
}
