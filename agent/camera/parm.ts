import { Cap, Mode } from "../../codec-as/constants.ts";
import type { Structs } from "../../codec-as/generated/structs.ts";
import { invalid } from "../../protocol/errors.ts";
import type { PARM_FIELDS } from "../../protocol/messages/requests.ts";
import type { Fraction } from "../../protocol/model/basics.ts";
import type { Queue } from "../../protocol/model/device.ts";
import type { FrameRate, IntervalChoice, Streaming } from "../../protocol/model/modes.ts";
import { compareFractions, fpsOf, isKnown } from "../../protocol/video/fraction.ts";
import { intervalToSend, isBetweenSteps, nearestInterval } from "../../protocol/video/rate.ts";
import { equal } from "../common/equal.ts";
import { hasErrno } from "../ioctl/errno.ts";
import { ABSENT, type VideoFile } from "../ioctl/video-file.ts";
import { readFormat } from "./formats.ts";
import { listIntervals } from "./modes.ts";

type RawParm = Structs["v4l2_streamparm"];

/** v4l2_captureparm and v4l2_outputparm, which differ only in two names. */
export interface Parm {
  capability: number;
  mode: number;
  timeperframe: Fraction;
  extendedmode: number;
  buffers: number;
}

export function fromRawParm({ type, capture, output }: RawParm): Parm {
  const arm = capture ?? output;
  if (!arm) throw invalid(`Buffer type ${type} is not video capture or output, so it has no streaming parameters.`);
  const [mode, buffers] =
    "capturemode" in arm ? [arm.capturemode, arm.readbuffers] : [arm.outputmode, arm.writebuffers];
  return { capability: arm.capability, mode, timeperframe: arm.timeperframe, extendedmode: arm.extendedmode, buffers };
}

export const queueOfParm = (parm: RawParm): Queue => (parm.output ? "output" : "capture");

function toRawParm(type: number, queue: Queue, { mode, buffers, ...shared }: Parm): RawParm {
  return queue === "capture"
    ? { type, capture: { ...shared, capturemode: mode, readbuffers: buffers } }
    : { type, output: { ...shared, outputmode: mode, writebuffers: buffers } };
}

/** Returns undefined if the driver has no streaming parameters. */
export async function readParm(file: VideoFile, queue: Queue): Promise<Parm | undefined> {
  const raw = await file.once(`${queue} parm`, () => file.optional("VIDIOC_G_PARM", { type: file.bufferType(queue) }));
  return raw && fromRawParm(raw);
}

/** Sets the named fields of `given`, and keeps the rest as the driver has them now. */
export async function mergeParm(
  file: VideoFile,
  given: RawParm,
  fields: (typeof PARM_FIELDS)[number][],
): Promise<RawParm> {
  const wanted = fromRawParm(given);
  const changes = Object.fromEntries(fields.map((field) => [field, wanted[field]]));
  const current = fromRawParm(await file.call("VIDIOC_G_PARM", { type: given.type }));
  return file.call("VIDIOC_S_PARM", toRawParm(given.type, queueOfParm(given), { ...current, ...changes }));
}

export function streamingOf(parm: Parm | undefined): Streaming | null {
  return parm
    ? { highQuality: (parm.mode & Mode.HIGHQUALITY) !== 0, extendedMode: parm.extendedmode, buffers: parm.buffers }
    : null;
}

async function currentIntervals(file: VideoFile, queue: Queue): Promise<IntervalChoice[]> {
  const format = await readFormat(file, queue);
  return format ? listIntervals(file, format.format, format) : [];
}

/** What probes and writes have shown about each queue's support for setting the rate. */
class RateSupport {
  readonly hasSetParm: Partial<Record<Queue, boolean>> = {};
  /** The driver has accepted a rate, even if it does not set the TIMEPERFRAME flag. */
  readonly hasTakenRate: Partial<Record<Queue, boolean>> = {};
}

/** Some drivers set the TIMEPERFRAME flag and answer S_PARM with ENOTTY. */
async function hasSetParm(file: VideoFile, queue: Queue, current: Parm, intervals: IntervalChoice[]): Promise<boolean> {
  // The V4L2 core refuses buffer type 0 before the driver sees it, which makes a harmless probe. It misleads on an
  // output that shares its driver with a camera. So an output that lists no rates is probed once with its current
  // values instead, which is safe because it has no sensor.
  const isBareOutput = file.info.kind === "output" && intervals.length === 0;
  const probe = isBareOutput ? toRawParm(file.bufferType(queue), queue, current) : { type: 0 };
  const rateSupport = file.memory.of(RateSupport);
  rateSupport.hasSetParm[queue] ??= await file.implements("VIDIOC_S_PARM", probe);
  return rateSupport.hasSetParm[queue];
}

function isKnownToTakeRates(file: VideoFile, queue: Queue, { capability }: Parm): boolean {
  return Boolean(
    capability & Cap.TIMEPERFRAME || file.traits.takesAnyRate || file.memory.of(RateSupport).hasTakenRate[queue],
  );
}

export async function readFrameRate(file: VideoFile, queue: Queue): Promise<FrameRate> {
  const parm = await readParm(file, queue);
  const intervals = await currentIntervals(file, queue);
  if (!parm) return { interval: null, fps: null, support: "unsupported", intervals };
  const hasChoice = intervals.length !== 1 || intervals[0]?.type !== "discrete";
  const isAdjustable =
    file.traits.takesAnyRate ||
    (isKnownToTakeRates(file, queue, parm) && hasChoice && (await hasSetParm(file, queue, parm, intervals)));
  const interval = isKnown(parm.timeperframe) ? parm.timeperframe : null;
  return { interval, fps: fpsOf(interval), support: isAdjustable ? "adjustable" : "fixed", intervals };
}

/**
 * Some drivers, such as venus, list steps but take any interval. Returns whether this one has granted `wanted`, or at
 * least something as near to it as the listed `step`.
 */
async function tryUnlisted(file: VideoFile, queue: Queue, current: Parm, wanted: Fraction, step: Fraction) {
  const request = toRawParm(file.bufferType(queue), queue, { ...current, timeperframe: wanted });
  const reply = await file.optional("VIDIOC_S_PARM", request, [...ABSENT, "ERANGE"]);
  const granted = reply && (await readParm(file, queue))?.timeperframe;
  if (!granted) return false;
  const both = [granted, step].map((interval) => ({ type: "discrete" as const, interval }));
  return nearestInterval(both, wanted) === granted;
}

/**
 * Requests an interval, using the device's own fraction if it lists a matching one. The request is made even without
 * the TIMEPERFRAME flag, which some drivers omit. If such a driver refuses, the rate stays as it is.
 */
export async function writeInterval(file: VideoFile, queue: Queue, wanted: Fraction): Promise<void> {
  const type = file.bufferType(queue);
  const current = (await readParm(file, queue)) ?? fromRawParm(await file.call("VIDIOC_G_PARM", { type }));
  const [format, intervals] = [await readFormat(file, queue), await currentIntervals(file, queue)];
  const timeperframe = intervalToSend(intervals, wanted);
  const isUnlisted = isBetweenSteps(intervals, wanted);
  const first = isUnlisted ? wanted : timeperframe;
  if (isKnown(current.timeperframe) && compareFractions(current.timeperframe, first) === 0) return;
  const isExpected = isKnownToTakeRates(file, queue, current);
  // Without S_PARM, the write would only restart the agent's stream.
  if (!isExpected && !(await hasSetParm(file, queue, current, intervals))) return;
  const rateSupport = file.memory.of(RateSupport);
  try {
    if (!isUnlisted || !(await tryUnlisted(file, queue, current, wanted, timeperframe)))
      await file.call("VIDIOC_S_PARM", toRawParm(type, queue, { ...current, timeperframe }));
    rateSupport.hasSetParm[queue] = true;
  } catch (error) {
    if (!hasErrno(error, isExpected ? ["ENOTTY"] : ABSENT)) throw error;
    if (error.errno === "ENOTTY") rateSupport.hasSetParm[queue] = false;
  }
  // Cache the list again, since the rate does not change it. A list of one may be just the current rate.
  if (format && intervals.length > 1) await listIntervals(file, format.format, format, intervals);
  if (!isExpected && !equal((await readParm(file, queue))?.timeperframe, current.timeperframe))
    rateSupport.hasTakenRate[queue] = true;
}
