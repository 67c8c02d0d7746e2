// The whole mode that a restart hook is given.
import { V4l2Error } from "../../protocol/errors.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { isKnown } from "../../protocol/video/fraction.ts";
import { chooseMode } from "../../protocol/video/modes.ts";
import { describeRate, nearestInterval, parseRate, sameRate } from "../../protocol/video/rate.ts";
import { readFormat, resolveFormat } from "../camera/formats.ts";
import { listIntervals, listModes } from "../camera/modes.ts";
import type { HookMode } from "./run-hook.ts";
import { rateSetting, type Target } from "./video-settings.ts";

export function describeMode({ format, width, height, interval }: HookMode): string {
  return `${format.trim()} ${width}x${height}${interval ? ` at ${describeRate(interval)}` : ""}`;
}

export function sameMode(a: HookMode, b: HookMode): boolean {
  const hasSameRate = !a.interval || !b.interval || sameRate(a.interval, b.interval);
  return a.format === b.format && a.width === b.width && a.height === b.height && hasSameRate;
}

/** Reads the mode afresh, since the streamer changes it during the job. */
export async function readMode(target: Target): Promise<HookMode> {
  const { file, queue } = target;
  file.beginJob();
  const found = await readFormat(file, queue);
  if (!found) throw new V4l2Error("NO_FORMAT", `${file.info.path} has no format yet.`);
  return { format: found.format, width: found.width, height: found.height, interval: await rateSetting.read(target) };
}

/**
 * Fills in what the settings leave out from the present mode. A restart interrupts every viewer, so a mode that the
 * camera does not list is refused, with the nearest ones that it does.
 */
export async function planMode({ file, queue }: Target, settings: Settings, present: HookMode): Promise<HookMode> {
  const { format, width, height } = { ...present, ...(await resolveFormat(file, queue, settings)) };
  const parsed = settings.fps === undefined ? undefined : parseRate(settings.fps);
  const asked = isKnown(parsed) ? parsed : undefined;
  const intervals = await listIntervals(file, format, { width, height });
  const modes = await listModes(file, queue);
  if (modes.find((entry) => entry.format === format)?.sizes.length)
    chooseMode(modes, { format, width, height, fps: asked && intervals.length ? { interval: asked } : undefined });
  const interval = asked ?? present.interval;
  return { format, width, height, interval: interval && (nearestInterval(intervals, interval) ?? interval) };
}
