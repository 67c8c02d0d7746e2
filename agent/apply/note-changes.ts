// Notes what a write changes in its job's change set, for the history.
import type { IoctlName } from "../../codec-as/codec.ts";
import { CtrlFlag, SelTarget } from "../../codec-as/constants.ts";
import { type Fraction, narrow } from "../../protocol/model/basics.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { HistoryValue } from "../../protocol/model/history.ts";
import type { Source } from "../../protocol/model/source.ts";
import { hexOf } from "../../protocol/video/edid.ts";
import { describeRate } from "../../protocol/video/rate.ts";
import { changesOf, type SettingChange, summary } from "../camera/change-set.ts";
import { readEdid } from "../camera/edid.ts";
import { readParm, streamingOf } from "../camera/parm.ts";
import { readSelections } from "../camera/selections.ts";
import { readSource } from "../camera/source.ts";
import type { DriverState } from "../camera/state.ts";
import { equal } from "../common/equal.ts";
import { ignoreRefusal } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { rateSetting, settingsOf, type Target, VIDEO_SETTINGS, type VideoSetting } from "./video-settings.ts";

type Readings = Record<string, HistoryValue>;

/** V4L2_SUBDEV_FORMAT_TRY, which changes nothing outside the descriptor. */
const SUBDEV_TRY = 0;

const readableEdid = (hex: string) => (hex ? summary(`${hex.length / 2} bytes`, hex) : null);

/** @param source Has the names of inputs and standards. */
function readable(setting: VideoSetting, value: unknown, source?: Source): HistoryValue {
  if (value === undefined || value === null) return null;
  const { name } = setting;
  if (name === "fps") return Number.parseFloat(describeRate(value as Fraction)) || null;
  if (name === "edid") return readableEdid(value as string);
  if (name === "input" || name === "output")
    return source?.[`${name}s`].find(({ index }) => index === value)?.name ?? Number(value);
  if (name === "standard")
    return source?.standards.find(({ id }) => id === narrow(BigInt(value as bigint)))?.name ?? setting.show(value);
  return setting.show(value);
}

function streamingReadings(streaming: DriverState["streaming"]): Readings {
  if (!streaming) return {};
  const { highQuality, extendedMode, buffers } = streaming;
  return { "high quality": Number(highQuality), "extended mode": extendedMode, buffers };
}

export function differences(old: Readings, now: Readings): SettingChange[] {
  return Object.keys({ ...old, ...now })
    .map((setting) => ({ setting, old: old[setting] ?? null, new: now[setting] ?? null }))
    .filter((change) => change.old !== change.new);
}

/** Everything but the controls in a watcher's state, as the history shows it. */
export function videoReadings({ source, format, selections, frameRate, streaming }: DriverState): Readings {
  const values: Record<string, unknown> = {
    input: source.input,
    output: source.output,
    standard: source.standard?.id,
    timings: source.timings?.bt,
    format,
    crop: selections.canCrop ? selections.crop : null,
    compose: selections.canCompose ? selections.compose : null,
    fps: frameRate.interval,
  };
  return {
    ...Object.fromEntries(VIDEO_SETTINGS.map((each) => [each.name, readable(each, values[each.name], source)])),
    ...streamingReadings(streaming),
  };
}

/** Has the setting read again when the job is done, and compared with `before`. */
export function noteVideoSetting(target: Target, setting: VideoSetting, before: unknown): void {
  const { file, queue } = target;
  const name = queue === file.info.queues[0] ? setting.name : `${queue} ${setting.name}`;
  // Settings that the device lacks are not read again. A loopback has no format until it is given one.
  if (before === undefined && setting.name !== "format") return;
  changesOf(file)?.noteLater(name, async () => {
    const now = await setting.read(target);
    if (equal(before, now)) return [];
    const isArea = setting.name === "crop" || setting.name === "compose";
    // uvcvideo reports a crop that follows the format, and cannot be set.
    if (isArea && !(await readSelections(file, queue))[setting.name === "crop" ? "canCrop" : "canCompose"]) return [];
    const source = setting.isSource ? await readSource(file) : undefined;
    return [{ setting: name, old: readable(setting, before, source), new: readable(setting, now, source) }];
  });
}

/** Reads now, and again when the job is done. If the first read is refused, the write is left to say why. */
async function noteReadings(file: VideoFile, key: string, read: () => Promise<Readings>): Promise<void> {
  await changesOf(file)?.expectSideEffects();
  const before = await read().catch(ignoreRefusal);
  if (before) changesOf(file)?.noteLater(key, async () => differences(before, await read()));
}

/** Call this before a write that has no journal, and that may change any video setting. */
export async function noteVideoSettings(target: Target, settings = settingsOf(target.file)): Promise<void> {
  await changesOf(target.file)?.expectSideEffects();
  for (const setting of settings.filter(({ isIndependent }) => !isIndependent))
    noteVideoSetting(target, setting, await setting.read(target).catch(ignoreRefusal));
}

export async function noteParm(target: Target): Promise<void> {
  const { file, queue } = target;
  await noteVideoSettings(target, [rateSetting]);
  await noteReadings(file, `${queue} parm`, async () => streamingReadings(streamingOf(await readParm(file, queue))));
}

export function noteEdid(file: VideoFile, pad?: number): Promise<void> {
  return noteReadings(file, "edid", async () => ({
    edid: readableEdid(hexOf((await readEdid(file, pad)) ?? new Uint8Array())),
  }));
}

/** Call this before writing controls. A sensor's controls change its rate and each other's ranges. */
export async function noteSideEffects(file: VideoFile, controls: Control[]): Promise<void> {
  const affectsOthers = ({ kind, flags }: Control) =>
    file.info.sensor || kind === "automatic" || kind === "action" || flags & (CtrlFlag.UPDATE | CtrlFlag.MODIFY_LAYOUT);
  if (controls.some(affectsOthers)) await changesOf(file)?.expectSideEffects();
}

async function readPad(file: VideoFile, name: IoctlName, data: Uint8Array): Promise<Readings> {
  const { ioctls } = file.codec;
  if (name === "VIDIOC_SUBDEV_S_FRAME_INTERVAL") {
    const { pad, interval } = await file.call("VIDIOC_SUBDEV_G_FRAME_INTERVAL", ioctls[name].decode(data));
    return { [`pad ${pad} fps`]: readable(rateSetting, interval) };
  }
  if (name === "VIDIOC_SUBDEV_S_FMT") {
    const { pad, which, format } = await file.call("VIDIOC_SUBDEV_G_FMT", ioctls[name].decode(data));
    const text = `0x${format.code.toString(16)} ${format.width}x${format.height}`;
    return which === SUBDEV_TRY ? {} : { [`pad ${pad} format`]: text };
  }
  const wanted = ioctls.VIDIOC_SUBDEV_S_SELECTION.decode(data);
  const { pad, which, target, r } = await file.call("VIDIOC_SUBDEV_G_SELECTION", wanted);
  const setting = `pad ${pad} ${target === SelTarget.CROP ? "crop" : "compose"}`;
  return which === SUBDEV_TRY ? {} : { [setting]: `${r.width}x${r.height} at ${r.left},${r.top}` };
}

/** Call this before a client's raw ioctl, other than S_CTRL. */
export async function noteIoctl(file: VideoFile, name: IoctlName, data: Uint8Array): Promise<void> {
  if (name.includes("_SUBDEV_")) return noteReadings(file, name, () => readPad(file, name, data));
  if (file.info.kind === "subdevice") return noteVideoSettings({ file, queue: "capture" });
  for (const queue of file.info.queues)
    await (name === "VIDIOC_S_PARM" ? noteParm : noteVideoSettings)({ file, queue });
}
