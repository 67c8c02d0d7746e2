// What a control can be set to, and what of it counts as a setting.
import { CtrlFlag } from "../../codec-as/constants.ts";
import type { Control, ControlValue } from "../model/control.ts";

/** uvcvideo gives 0 for the limits and the default of a disabled control, until the camera reports them. */
export const hasRange = ({ flags, min, max }: Pick<Control, "flags" | "min" | "max">) =>
  !(flags & CtrlFlag.DISABLED) || min !== max;

/** A maximum below the minimum is a driver's mistake, and is ignored. */
export function clampToRange(control: Control, value: number): number {
  const { min, max } = control;
  if (!hasRange(control)) return value;
  return value < min ? Number(min) : value > max && max >= min ? Number(max) : value;
}

/** Rounds and clamps a value as an integer control would. */
export function nearestLegal(control: Control, value: number): number {
  const [min, step] = [Number(control.min), Number(control.step) || 1];
  return clampToRange(control, min + Math.round((clampToRange(control, value) - min) / step) * step);
}

/** uvcvideo can give zoom_continuous a range without 0, and then takes 0 for the lowest speed. */
export const canStop = (motion: Control) => nearestLegal(motion, 0) === 0;

/** Cameras report values, and defaults, that they themselves would refuse. */
export function isLegal(control: Control, value: ControlValue): boolean {
  const { type, menu, min, max } = control;
  if (typeof value === "string") return new TextEncoder().encode(value).length >= min;
  if (typeof value === "object") return true;
  if (menu) return menu.some(({ index }) => index === value);
  if (!hasRange(control)) return true;
  if (type === "bitmask") return (BigInt(value) & ~BigInt(max)) === 0n;
  return value >= min && (value <= max || max < min);
}

/** Whether the control holds a value that a user can save and set again. */
export function isSetting({ kind = "value", value, movingTo, lastSent, blockedBy, flags }: Control): boolean {
  const isChosen = kind === "value" || kind === "automatic" || kind === "position";
  return (
    isChosen &&
    (movingTo ?? lastSent ?? value) !== null &&
    !blockedBy &&
    !(flags & (CtrlFlag.READ_ONLY | CtrlFlag.INACTIVE))
  );
}

/** The value to write to reproduce the control's current state or target, or undefined if there is none. */
export function settingOf(control: Control): ControlValue | undefined {
  const value = control.movingTo ?? control.lastSent ?? control.value;
  if (value === null || !isSetting(control) || !isLegal(control, value)) return undefined;
  return control.type === "integer" && typeof value === "number" ? nearestLegal(control, value) : value;
}
