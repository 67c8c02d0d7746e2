// Every control write goes through this file, so that writing one axis of a motor never disturbs the other.
import { V4l2Error } from "../../../protocol/errors.ts";
import type { Control, ControlValue } from "../../../protocol/model/control.ts";
import { clampToRange } from "../../../protocol/video/control-range.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { changesOf } from "../change-set.ts";
import { Catalogue } from "./catalogue.ts";
import { behaviourOf, isWriteOnlyValue, WriteOnlyValues } from "./kinds.ts";
import { Motors } from "./motors.ts";
import { withValues } from "./read.ts";
import { type ControlWrite, writeValues } from "./transfer.ts";

const REST_TIMEOUT_MS = 5000;
const REST_CHECK_MS = 100;

/** The ids of the controls written since watchers were last told. Not every write causes an event. */
export class RecentWrites extends Set<number> {}

/** uvcvideo clamps most controls as unsigned, which would make -1 the maximum. */
export function clampWrite({ control, value }: ControlWrite): ControlWrite {
  return control.type === "integer" && typeof value === "number"
    ? { control, value: clampToRange(control, value) }
    : { control, value };
}

/** Groups the writes that must reach the driver in one ioctl. Groups are ordered by their first write. */
export function groupByPartner(writes: ControlWrite[]): ControlWrite[][] {
  const groups = new Map<number, ControlWrite[]>();
  for (const write of writes) {
    const key = Math.min(write.control.id, behaviourOf(write.control).partner ?? Infinity);
    groups.set(key, [...(groups.get(key) ?? []), write]);
  }
  return [...groups.values()];
}

/** Waits for a motor that another program has moved to stop, since its target cannot be known. */
async function awaitRest(file: VideoFile, written: Control, partner: Control): Promise<void> {
  const motors = file.memory.of(Motors);
  const start = motors.lastReading(partner.id) ?? 0;
  const deadline = performance.now() + REST_TIMEOUT_MS;
  while (!motors.isAtRest(partner.id)) {
    if (performance.now() > deadline || !(await file.wait(REST_CHECK_MS))) {
      // A gimbal's reading jitters even at rest.
      if (Math.abs((motors.lastReading(partner.id) ?? 0) - start) <= partner.step) return;
      const why =
        `${partner.name} is on a move that did not come from this agent, ` + `and ${written.name} alone would stop it`;
      throw new V4l2Error("NOT_READY", `${why}. Wait, or set both.`);
    }
    await withValues(file, [partner]);
  }
}

/** Returns the value to write for a partner that was not requested, or undefined if the driver can fill it in. */
async function partnerValue(file: VideoFile, written: Control, partner: Control): Promise<number | undefined> {
  const motors = file.memory.of(Motors);
  const reading = motors.lastReading(partner.id);
  // A motor keeps its speed only if the agent started it and nothing has stopped it since.
  if (partner.kind === "motion") return reading === 0 ? 0 : (motors.lastCommanded(partner.id) ?? 0);
  if (partner.kind !== "position") return undefined;
  // uvcvideo uses 0 for a partner that it cannot read.
  const target = motors.targetOf(partner.id) ?? (reading === undefined ? motors.lastCommanded(partner.id) : undefined);
  if (target === undefined && !motors.isDriven(partner.id)) await awaitRest(file, written, partner);
  return target;
}

async function missingPartner(file: VideoFile, [first, second]: ControlWrite[]): Promise<ControlWrite[]> {
  const control = first && !second && file.memory.of(Catalogue).get(behaviourOf(first.control).partner);
  if (!first || !control || control.type === "unknown") return [];
  const value = await partnerValue(file, first.control, control);
  return value === undefined ? [] : [{ control, value }];
}

/** The value that a write replaces. An action has none, and some cameras report a speed while at rest. */
export function settingBefore(file: VideoFile, control: Control): ControlValue | null {
  if (control.kind === "motion") return file.memory.of(Motors).lastCommanded(control.id) ?? 0;
  return control.kind === "action" ? null : (control.movingTo ?? control.lastSent ?? control.value);
}

/**
 * Writes one control, or two partners, which must have been read in this job. Returns the values that the driver
 * accepted.
 * @param holder The move that this write belongs to.
 */
export async function writeTogether(file: VideoFile, group: ControlWrite[], holder?: object): Promise<ControlValue[]> {
  const motors = file.memory.of(Motors);
  const writes = [...group.map(clampWrite), ...(await missingPartner(file, group))];
  const before = group.map(({ control }) => settingBefore(file, control));
  for (const { control, value } of group) {
    file.memory.of(RecentWrites).add(control.id);
    // A start that fails may have reached the motor all the same, and must then be stopped.
    if (holder && value) motors.recordCommand(control, Number(value), holder);
  }
  const taken = await writeValues(file, writes);
  for (const [index, { control }] of group.entries()) {
    const value = taken[index];
    if (value !== undefined) changesOf(file)?.noteControl(control, before[index] ?? null, value);
    if (typeof value !== "number") continue;
    motors.recordCommand(control, value, holder);
    if (isWriteOnlyValue(control)) file.memory.of(WriteOnlyValues).set(control.id, value);
  }
  return taken.slice(0, group.length);
}
