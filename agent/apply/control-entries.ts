// How each kind of control is put back.
import { CtrlFlag } from "../../codec-as/constants.ts";
import type { Control } from "../../protocol/model/control.ts";
import { canStop, isSetting } from "../../protocol/video/control-range.ts";
import { Catalogue, catalogueControls, describeControl } from "../camera/controls/catalogue.ts";
import { isCommand } from "../camera/controls/kinds.ts";
import { isAt, Motors } from "../camera/controls/motors.ts";
import { readControl, withValues } from "../camera/controls/read.ts";
import type { ControlWrite } from "../camera/controls/transfer.ts";
import { byPartners, writeTogether } from "../camera/controls/write.ts";
import { equal } from "../common/equal.ts";
import type { VideoFile } from "../ioctl/video-file.ts";

/** One thing as it was. `restore` puts it back unless it is back already; `isBack` checks. */
export interface Entry {
  name: string;
  restore(): Promise<unknown>;
  isBack(): Promise<boolean>;
}

/** A position counts as where it is going. */
function holds(now: Control, { value }: ControlWrite): boolean {
  const present = now.movingTo ?? now.value;
  return now.kind === "position" && present !== null
    ? isAt(now, Number(present), Number(value))
    : equal(present, value);
}

/** @param isExempt A control for which this is true by then needs no putting back. */
function valueEntries(file: VideoFile, controls: Control[], isExempt = (_: Control) => false): Entry[] {
  const originals = controls.flatMap((control) =>
    control.value === null ? [] : { control, value: control.movingTo ?? control.value },
  );
  async function isBack(original: ControlWrite): Promise<boolean> {
    const now = await readControl(file, original.control.id);
    return holds(now, original) || isExempt(now);
  }
  async function restore(group: ControlWrite[]): Promise<void> {
    const astray: ControlWrite[] = [];
    for (const original of group) if (!(await isBack(original))) astray.push(original);
    if (astray.length) await writeTogether(file, astray);
  }
  return byPartners(originals).flatMap((group) =>
    group.map((original) => ({
      name: original.control.name,
      isBack: () => isBack(original),
      restore: () => restore(group),
    })),
  );
}

/** For before a write, which may fail halfway. A reading moves by itself, so it has no earlier value to go back to. */
export function entriesBefore(file: VideoFile, controls: Control[]): Entry[] {
  return valueEntries(
    file,
    controls.filter(
      (control) => !isCommand(control) && control.kind !== "position" && !(control.flags & CtrlFlag.VOLATILE),
    ),
  );
}

/**
 * For after a write that was taken. A position is sent back only then, since it may differ by someone else's doing.
 * A speed is stopped, and anything else that left no earlier value cannot be undone.
 */
export function entriesAfter(file: VideoFile, controls: Control[]): Entry[] {
  const isRunning = ({ id }: Control) => Boolean(file.memory.of(Motors).lastOrder(id));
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
      isBack: async () => control.kind === "motion" && !isRunning(control),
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
 * The values that a new format or input may reset. Motors are left out, since someone else may be moving them. One call
 * reads many values, and flags are asked for only if it comes to putting them back.
 */
export async function baselineEntries(file: VideoFile): Promise<Entry[]> {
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
