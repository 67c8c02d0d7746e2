// Every setting except the controls, in the order in which they are written. Each can reset those after it.

import { DvFlag } from "../../codec-as/constants.ts";
import { invalid, V4l2Error } from "../../protocol/errors.ts";
import { type Fraction, narrow, type Rect } from "../../protocol/model/basics.ts";
import type { Queue } from "../../protocol/model/device.ts";
import type { Format } from "../../protocol/model/modes.ts";
import type { Settings, Values } from "../../protocol/model/settings.ts";
import type { BtTimings } from "../../protocol/model/source.ts";
import { pickByName } from "../../protocol/text/names.ts";
import { bytesFromHex, hexOf } from "../../protocol/video/edid.ts";
import { resolveEdid } from "../../protocol/video/edid-types.ts";
import { fpsOf, isKnown } from "../../protocol/video/fraction.ts";
import { describeRate, isBetweenSteps, nearestInterval, parseRate, sameRate } from "../../protocol/video/rate.ts";
import { lacksEdid, readEdid, writeEdid } from "../camera/edid.ts";
import { negotiateFormat, readFormat, resolveFormat } from "../camera/formats.ts";
import { listIntervals } from "../camera/modes.ts";
import { readFrameRate, readParm, writeInterval } from "../camera/parm.ts";
import { type Area, noSuchArea, readSelection, writeSelection } from "../camera/selections.ts";
import { listPorts, listStandards, readPort, readStandardId, type Side } from "../camera/source.ts";
import { readTimings, resolveTimings, writeTimings } from "../camera/timings.ts";
import { equal } from "../common/equal.ts";
import type { VideoFile } from "../ioctl/video-file.ts";

export interface Target {
  file: VideoFile;
  queue: Queue;
}

export interface VideoSetting<Value = unknown> {
  name: keyof Settings;
  /** Changing this setting changes which values the later settings can take. */
  isSource?: boolean;
  /** No other setting resets this one. */
  isIndependent?: boolean;
  /** What the settings ask for, in the device's terms; undefined if they do not mention it. */
  resolve(target: Target, settings: Settings): Promise<Value | undefined>;
  read(target: Target): Promise<Value | undefined>;
  write(target: Target, value: Value): Promise<unknown>;
  /** Predicts what a write would grant after the earlier settings. Returns undefined if only a write can tell. */
  predict(target: Target, wanted: Value, earlier: Values): Promise<Value | undefined>;
  /** Whether `granted` is what was asked for, where that is looser than being equal. */
  satisfies?(wanted: Value, granted: Value): boolean;
  report(value: Value): Values;
  show(value: Value): string;
}

/** Whether everything that `wanted` gives is the same in `actual`. */
export function matches(wanted: unknown, actual: unknown): boolean {
  return typeof wanted === "object" && typeof actual === "object"
    ? equal({ ...actual, ...wanted }, actual)
    : wanted === actual;
}

const predictAsRequested = async <Value>(_: Target, wanted: Value) => wanted;

const port = (side: Side): VideoSetting<number> => ({
  name: side,
  isSource: true,
  async resolve({ file }, { [side]: wanted }) {
    if (wanted === undefined) return undefined;
    const ports = await listPorts(file, side);
    if (typeof wanted === "string") return pickByName(side, wanted, ports, ({ name }) => name).index;
    if (ports.some(({ index }) => index === wanted)) return wanted;
    const choices = ports.map(({ index, name }) => `${index} (${name})`).join(", ") || "none";
    throw new V4l2Error("NOT_FOUND", `There is no ${side} ${wanted}. The device lists ${choices}.`);
  },
  read: ({ file }) => readPort(file, side),
  write: ({ file }, value) => file.call(side === "input" ? "VIDIOC_S_INPUT" : "VIDIOC_S_OUTPUT", { value }),
  predict: predictAsRequested,
  report: (index) => ({ [side]: index }),
  show: String,
});

const edid: VideoSetting<string> = {
  name: "edid",
  isIndependent: true,
  resolve: async (_, { edid: wanted }) => (wanted === undefined ? undefined : hexOf(resolveEdid(wanted))),
  read: ({ file }) => readEdid(file).then((bytes) => bytes && hexOf(bytes)),
  write: ({ file }, hex) => writeEdid(file, bytesFromHex(hex)),
  predict: async ({ file }, wanted) => ((await readEdid(file)) ? wanted : Promise.reject(lacksEdid(file))),
  report: (hex) => ({ edid: hex }),
  show: (hex) => (hex ? `of ${hex.length / 2} bytes that end in ${hex.slice(-8)}` : "none"),
};

const standard: VideoSetting<bigint> = {
  name: "standard",
  isSource: true,
  async resolve({ file }, { standard: wanted }) {
    if (typeof wanted === "string")
      return BigInt(pickByName("standard", wanted, await listStandards(file), ({ name }) => name).id);
    if (typeof wanted === "number" && !Number.isSafeInteger(wanted))
      throw invalid(`A standard is a name or an id, not ${wanted}.`);
    return wanted === undefined ? undefined : BigInt(wanted);
  },
  read: ({ file }) => readStandardId(file),
  write: ({ file }, value) => file.call("VIDIOC_S_STD", { value }),
  predict: predictAsRequested,
  // An id is a set of variants, from which the driver picks.
  satisfies: (wanted, granted) => (wanted & granted) !== 0n,
  report: (id) => ({ standard: narrow(id) }),
  show: (id) => `0x${id.toString(16)}`,
};

/** The other fields only describe a mode. The kernel drops some of them from a write, and drivers fill some in. */
function definingFields({ standards, flags, picture_aspect, cea861_vic, hdmi_vic, ...rest }: BtTimings) {
  return flags === undefined ? rest : { ...rest, isReduced: (Number(flags) & DvFlag.REDUCED_FPS) !== 0 };
}

export const timingsSetting: VideoSetting<BtTimings> = {
  name: "timings",
  isSource: true,
  resolve: async ({ file }, { timings: wanted }) => (wanted === undefined ? undefined : resolveTimings(file, wanted)),
  read: async ({ file }) => (await readTimings(file))?.bt,
  write: ({ file }, bt) => writeTimings(file, bt),
  predict: predictAsRequested,
  satisfies: (wanted, granted) => matches(definingFields(wanted), definingFields(granted)),
  report: (bt) => ({ timings: bt }),
  show: ({ width, height, pixelclock }) => `${width}x${height} with a pixel clock of ${pixelclock} Hz`,
};

export const formatSetting: VideoSetting<Partial<Format>> = {
  name: "format",
  async resolve({ file, queue }, settings) {
    const request = await resolveFormat(file, queue, settings);
    return Object.keys(request).length ? request : undefined;
  },
  read: async ({ file, queue }) => (await readFormat(file, queue)) ?? undefined,
  write: ({ file, queue }, changes) => negotiateFormat(file, queue, "VIDIOC_S_FMT", changes),
  predict: ({ file, queue }, changes) => negotiateFormat(file, queue, "VIDIOC_TRY_FMT", changes),
  // Field 0 is V4L2_FIELD_ANY.
  satisfies: ({ field, ...wanted }, granted) => matches(wanted, granted) && (!field || field === granted.field),
  report: ({ format, width, height, field }) => ({ format, width, height, field }),
  show: ({ format, width, height, field }) =>
    [
      format?.trim(),
      (width ?? height) !== undefined && `${width ?? "any"}x${height ?? "any"}`,
      (field ?? 0) > 1 && `field ${field}`,
    ]
      .filter(Boolean)
      .join(" "),
};

const area = (name: Area): VideoSetting<Rect> => ({
  name,
  async resolve({ file, queue }, { [name]: wanted }) {
    if (wanted === undefined) return undefined;
    const current = await readSelection(file, queue, name);
    if (wanted === "default") return current && readSelection(file, queue, `${name}Default`);
    if (!current) throw noSuchArea(file, name);
    return { ...current, ...wanted };
  },
  read: ({ file, queue }) => readSelection(file, queue, name),
  write: ({ file, queue }, rect) => writeSelection(file, queue, name, rect),
  predict: async () => undefined,
  report: (rect) => ({ [name]: rect }),
  show: ({ left, top, width, height }) => `${width}x${height} at ${left},${top}`,
});

export const rateSetting: VideoSetting<Fraction> = {
  name: "fps",
  resolve: async (_, { fps }) => (fps === undefined ? undefined : parseRate(fps)),
  async read({ file, queue }) {
    const interval = (await readParm(file, queue))?.timeperframe;
    return isKnown(interval) ? interval : undefined;
  },
  write: ({ file, queue }, interval) => writeInterval(file, queue, interval),
  async predict({ file, queue }, wanted, { format, width, height }) {
    if (file.traits.takesAnyRate) return isKnown(wanted) ? wanted : undefined;
    const current = await readFrameRate(file, queue);
    const choices =
      format && width && height ? await listIntervals(file, format, { width, height }) : current.intervals;
    if (choices.length === 0) return current.support === "fixed" ? (current.interval ?? undefined) : undefined;
    // An encoder may well take a rate between its steps.
    if (file.info.kind === "codec" && isBetweenSteps(choices, wanted)) return undefined;
    return isKnown(wanted) ? nearestInterval(choices, wanted) : undefined;
  },
  // A zero interval leaves the choice to the driver.
  satisfies: (wanted, granted) => !isKnown(wanted) || sameRate(wanted, granted),
  report: (interval) => ({ interval, fps: fpsOf(interval) ?? 0 }),
  show: describeRate,
};

export const VIDEO_SETTINGS: VideoSetting[] = [
  port("input"),
  port("output"),
  edid,
  standard,
  timingsSetting,
  formatSetting,
  area("crop"),
  area("compose"),
  rateSetting,
];

/** A sub-device has no queue, and so no format or rate. A bridge's has an EDID and timings. */
export const settingsOf = ({ info }: VideoFile): VideoSetting[] =>
  info.kind === "subdevice" ? [edid, timingsSetting] : VIDEO_SETTINGS;
