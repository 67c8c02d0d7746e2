// Records the values that control writes were granted, or would be granted in a dry run.
import { V4l2Error } from "../../protocol/errors.ts";
import type { Control, ControlValue } from "../../protocol/model/control.ts";
import { clampToRange, hasRange, nearestLegal } from "../../protocol/video/control-range.ts";
import { changesOf } from "../camera/change-set.ts";
import { isCommand, isWriteOnlyValue, manualValueOf } from "../camera/controls/kinds.ts";
import { isAt } from "../camera/controls/motors.ts";
import { readControl, withValues } from "../camera/controls/read.ts";
import { type ControlWrite, writeValues } from "../camera/controls/transfer.ts";
import { showControlValue } from "../camera/controls/values.ts";
import { clampWrite } from "../camera/controls/write.ts";
import { equal } from "../common/equal.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { Outcome } from "./outcome.ts";

export interface Written extends ControlWrite {
  /** The value that the driver returned from the write. */
  taken: ControlValue;
}

/**
 * Builds an error that names the automatic mode which locks a control, and says how to unlock it if that is possible.
 */
export async function blockedError(file: VideoFile, control: Control, errno?: string): Promise<V4l2Error> {
  const { name, blockedBy = "" } = control;
  const mode = await readControl(file, blockedBy);
  const cure =
    mode.error || manualValueOf(file.info.driver, mode, control) !== undefined
      ? `Set ${blockedBy} to manual, in the same call or before.`
      : `This camera has no mode in which its driver takes a value for ${name}.`;
  return new V4l2Error("BLOCKED", `${name} cannot be set while ${blockedBy} is on. ${cure}`, { errno, setting: name });
}

/** Names the range only if the wanted value is outside it, or between its steps. */
function explainDifference(control: Control, wanted: ControlValue, granted: ControlValue): string {
  const { type, blockedBy, min, max, step } = control;
  if (blockedBy) return `${blockedBy} overrides it`;
  const chosen = "the device chose that value itself";
  if (!hasRange(control)) return chosen;
  if (type === "bitmask" && typeof wanted === "number")
    return wanted & ~Number(max) ? `it has only the bits 0x${max.toString(16)}` : chosen;
  const [asked, got] = [[wanted].flat(), [granted].flat()];
  const isOffRange = (value: unknown) =>
    (typeof value === "number" || typeof value === "bigint") &&
    (value < min || (value > max && max >= min) || (step > 1 && (BigInt(value) - BigInt(min)) % BigInt(step) !== 0n));
  if (!asked.some(isOffRange)) return chosen;
  const range = `it goes from ${min} to ${max}${step > 1 ? ` in steps of ${step}` : ""}`;
  // Drivers round to a step in either direction.
  const isRounded = (value: unknown, index: number) =>
    Math.abs(clampToRange(control, Number(value)) - Number(got[index])) < (Number(step) || 1);
  return asked.every(isRounded) ? range : `${range}, and ${chosen}`;
}

function recordGranted(outcome: Outcome, control: Control, wanted: ControlValue, granted: ControlValue): void {
  const { name } = control;
  outcome.grant({ controls: { [name]: granted } });
  if (isWriteOnlyValue(control))
    outcome.adjust(name, `${name} cannot be read back, so a write to it is neither confirmed nor undone.`);
  if (equal(wanted, granted)) return;
  const why = explainDifference(control, wanted, granted);
  outcome.adjust(name, `${name} is ${showControlValue(granted)}, not ${showControlValue(wanted)}: ${why}.`);
}

/** A position is reported as its target, unless the motor has stopped elsewhere. A command has no value to read. */
function grantedBy(now: Control, taken: ControlValue): ControlValue {
  if (isCommand(now) || now.movingTo !== undefined || now.value === null) return taken;
  return now.kind === "position" && isAt(now, Number(now.value), Number(taken)) ? taken : now.value;
}

export async function readBackControls(file: VideoFile, written: Written[], outcome: Outcome): Promise<void> {
  const controls = await withValues(
    file,
    written.map(({ control }) => control),
  );
  for (const [index, { value, taken }] of written.entries()) {
    const now = controls[index] as Control;
    const granted = now.type === "button" ? value : grantedBy(now, taken);
    if (!now.blockedBy) changesOf(file)?.noteReadBack(now, granted);
    // The reason gives the range, which another of these writes may have changed.
    recordGranted(
      outcome,
      written.length > 1 && !equal(granted, value) ? await readControl(file, now.id) : now,
      value,
      granted,
    );
    if (now.movingTo !== undefined) outcome.stillMoving(now.name);
  }
}

/**
 * Predicts the results for motors and write-only values, so that strict mode can refuse a write that it cannot undo.
 */
export function predictIrreversibleWrites(writes: ControlWrite[], outcome: Outcome): void {
  for (const { control, value } of writes) {
    const isMotor = control.kind === "position" || (control.kind === "motion" && value !== 0);
    if ((isMotor || isWriteOnlyValue(control)) && typeof value === "number" && value !== control.value)
      recordGranted(outcome, { ...control, blockedBy: undefined }, value, nearestLegal(control, value));
  }
}

async function predict(file: VideoFile, write: ControlWrite, all: ControlWrite[]): Promise<ControlValue> {
  const { control, value } = write;
  if (control.kind === "action" || equal(control.value, value)) return value;
  if (!control.blockedBy) return (await writeValues(file, [clampWrite(write)], true))[0] ?? value;
  const mode = all.find((other) => other.control.name === control.blockedBy)?.control;
  if (!mode || manualValueOf(file.info.driver, mode, control) === undefined) throw await blockedError(file, control);
  // Some drivers refuse even to try a manual value while the automatic mode is on, so the range is used to predict it.
  return typeof value === "number" ? nearestLegal(control, value) : value;
}

export async function predictControls(file: VideoFile, writes: ControlWrite[], outcome: Outcome): Promise<void> {
  for (const write of writes) {
    await outcome.attempt(write.control.name, async () =>
      recordGranted(
        outcome,
        { ...write.control, blockedBy: undefined },
        write.value,
        await predict(file, write, writes),
      ),
    );
  }
}
