// How each kind of control is restored when an apply fails.
import { CtrlFlag } from "../../codec-as/constants.ts";
import type { Control } from "../../protocol/model/control.ts";
import { canStop, isSetting } from "../../protocol/video/control-range.ts";
import { Catalogue, catalogueControls, describeControl } from "../camera/controls/catalogue.ts";
import { isCommand } from "../camera/controls/kinds.ts";
import { isAt, Motors } from "../camera/controls/motors.ts";
import { readControl, withValues } from "../camera/controls/read.ts";
import type { ControlWrite } from "../camera/controls/transfer.ts";
import { groupByPartner, writeTogether } from "../camera/controls/write.ts";
import { equal } from "../common/equal.ts";
import type { VideoFile } from "../ioctl/video-file.ts";

/** The earlier state of one setting. `restore` does nothing if the setting is already in that state. */
export interface UndoEntry {
  name: string;
  restore(): Promise<unknown>;
  isRestored(): Promise<boolean>;
}

/** A motor that is still moving is compared by its target position. */
function hasValue(now: Control, { value }: ControlWrite): boolean {
  const present = now.movingTo ?? now.value;
  return now.kind === "position" && present !== null
    ? isAt(now, Number(present), Number(value))
    : equal(present, value);
}

/** @param isExempt Picks the controls that need no restoring, given their state at the time of the rollback. */
function valueEntries(file: VideoFile, controls: Control[], isExempt = (_: Control) => false): UndoEntry[] {
  const originals = controls.flatMap((control) =>
    control.value === null ? [] : { control, value: control.movingTo ?? control.value },
  );
  async function isRestored(original: ControlWrite): Promise<boolean> {
    const now = await readControl(file, original.control.id);
    return hasValue(now, original) || isExempt(now);
  }
  async function restore(group: ControlWrite[]): Promise<void> {
    const changed: ControlWrite[] = [];
    for (const original of group) if (!(await isRestored(original))) changed.push(original);
    if (changed.length) await writeTogether(file, changed);
  }
  return groupByPartner(originals).flatMap((group) =>
    group.map((original) => ({
      name: original.control.name,
      isRestored: () => isRestored(original),
      restore: () => restore(group),
    })),
  );
}

/**
 * The entries to record before a write, which may fail halfway. Volatile controls change by themselves and get none.
 */
export function entriesBefore(file: VideoFile, controls: Control[]): UndoEntry[] {
  return valueEntries(
    file,
    controls.filter(
      (control) => !isCommand(control) && control.kind !== "position" && !(control.flags & CtrlFlag.VOLATILE),
    ),
  );
}

/**
 * The entries to record after a write has succeeded. A position is restored only then, because otherwise another
 * program may have moved it. A speed is undone by stopping the motor. Other controls with no earlier value cannot be
 * undone.
 */
export function entriesAfter(file: VideoFile, controls: Control[]): UndoEntry[] {
  const isRunning = ({ id }: Control) => Boolean(file.memory.of(Motors).lastCommanded(id));
  async function stop(): Promise<void> {
    const running = controls.filter((control) => control.kind === "motion" && isRunning(control) && canStop(control));
    if (running.length)
      await writeTogether(
        file,
        running.map((control) => ({ control, value: 0 })),
      );
  }
  const valueless = controls
    .filter((control) => isCommand(control) || control.value === null)
    .map((control) => ({
      name: control.name,
      restore: stop,
      isRestored: async () => control.kind === "motion" && !isRunning(control),
    }));
  return [
    ...valueEntries(
      file,
      controls.filter(({ kind }) => kind === "position"),
    ),
    ...valueless,
  ];
}

/**
 * The entries for control values that a new format or input may reset. Motors are left out, since another program may
 * be moving them. To save ioctls, values are read in batches and flags are queried only during a rollback.
 */
export async function baselineEntries(file: VideoFile): Promise<UndoEntry[]> {
  const { controls: known } = file.memory.of(Catalogue);
  const candidates: Control[] = [];
  for (const control of known.length ? known : await catalogueControls(file)) {
    if (control.kind === "position" || isCommand(control) || control.flags & CtrlFlag.READ_ONLY) continue;
    // An array's length can follow the format.
    candidates.push(control.flags & CtrlFlag.HAS_PAYLOAD ? await describeControl(file, control.id) : control);
  }
  const free = (await withValues(file, candidates)).filter(({ blockedBy }) => !blockedBy);
  return valueEntries(file, free, (now) => now.value !== null && !isSetting(now));
}
