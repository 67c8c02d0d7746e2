import { Cid } from "../../codec-as/constants.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { Queue } from "../../protocol/model/device.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import type { CameraState } from "../../protocol/model/state.ts";
import { isSetting, settingOf } from "../../protocol/video/control-range.ts";
import { hexOf } from "../../protocol/video/edid.ts";
import { geometrySettings } from "../../protocol/video/geometry.ts";
import { adapterOf } from "../adapters/adapter.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { readControls } from "./controls/read.ts";
import { readEdid } from "./edid.ts";
import { readFormat } from "./formats.ts";
import { listModes } from "./modes.ts";
import { readFrameRate, readParm, streamingOf } from "./parm.ts";
import { readSelections } from "./selections.ts";
import { readSignal } from "./signal.ts";
import { readSource } from "./source.ts";

export type DriverState = Omit<CameraState, "lease" | "stream" | "streamer" | "hasRestartHook" | "followsSignal">;

/** Reads the settings that depend on each other: source, format, selections and rate. */
export async function readGeometry(file: VideoFile, queue: Queue): Promise<Omit<DriverState, "modes" | "controls">> {
  const source = await readSource(file);
  return {
    source,
    signal: await readSignal(file, source.timings),
    format: await readFormat(file, queue),
    selections: await readSelections(file, queue),
    frameRate: await readFrameRate(file, queue),
    streaming: streamingOf(await readParm(file, queue)),
  };
}

export async function readState(file: VideoFile, queue: Queue): Promise<DriverState> {
  return {
    ...(await readGeometry(file, queue)),
    modes: await listModes(file, queue),
    controls: await readControls(file),
  };
}

/** Everything that `apply` can set, as it is now. `keyOf` names each control. */
export async function readSettings(
  file: VideoFile,
  queue: Queue,
  keyOf = (control: Control) => control.name,
): Promise<Settings> {
  const geometry = await readGeometry(file, queue);
  const controls: NonNullable<Settings["controls"]> = {};
  const all = await readControls(file);
  // The control behind the rate is left out in favour of `fps`, unless a writable line length also affects the rate.
  const hasWritableLineLength = all.some(
    (control) => control.id === Cid.HBLANK && control.min !== control.max && isSetting(control),
  );
  const rateControl =
    geometry.frameRate.support === "adjustable" && !hasWritableLineLength && adapterOf(file)?.rateControl;
  for (const control of all) {
    const value = control.id === rateControl ? undefined : settingOf(control);
    // Two controls can share a name, which then means the first.
    const isShadowed = all.find((other) => keyOf(other) === keyOf(control)) !== control;
    if (value !== undefined) controls[isShadowed ? control.id : keyOf(control)] = value;
  }
  // An output's EDID belongs to the attached display, so it is not a setting.
  const edid = queue === "capture" && geometry.source.timings ? await readEdid(file) : undefined;
  return { ...geometrySettings(geometry), ...(edid?.length && { edid: hexOf(edid) }), controls };
}
