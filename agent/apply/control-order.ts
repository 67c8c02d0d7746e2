// The order in which controls are written, so that the result does not depend on how the camera was found.
import { CtrlFlag } from "../../codec-as/constants.ts";
import { isBlind, isCommand, rowOf, takesOver } from "../camera/controls/kinds.ts";
import type { ControlWrite } from "../camera/controls/transfer.ts";
import { byPartners, inRange } from "../camera/controls/write.ts";

const [MODE_OFF, FREE, VENDOR_MODE, DEPENDENT, MODE_ON, AIM] = [0, 1, 2, 3, 4, 5];
const [MOTION, ACTION] = [10, 11];

/** It is locked, or its value is out of range, and another write may change that. */
export function isDependent(write: ControlWrite): boolean {
  const { blockedBy, flags } = write.control;
  return Boolean(blockedBy || flags & CtrlFlag.INACTIVE) || inRange(write).value !== write.value;
}

/** It turns the camera, or cannot be taken back. These come last, once all else has worked. */
export const isFinal = ({ control }: ControlWrite) =>
  isCommand(control) || isBlind(control) || rowOf(control).aims !== undefined;

function rank(driver: string, write: ControlWrite): number {
  const { control, value } = write;
  const { aims, rules } = rowOf(control);
  if (isCommand(control)) return control.kind === "motion" ? MOTION : ACTION;
  if (aims) return AIM + aims;
  if (rules) return takesOver(driver, control, value) ? MODE_ON : MODE_OFF;
  if (isDependent(write)) return DEPENDENT;
  // What it governs is unknown, so it comes after the values that it may lock, and before those that it may free.
  return control.kind === "automatic" || control.flags & CtrlFlag.UPDATE ? VENDOR_MODE : FREE;
}

/** Each group is one call. */
export function inWriteOrder(driver: string, writes: ControlWrite[]): ControlWrite[][] {
  return byPartners([...writes].sort((a, b) => rank(driver, a) - rank(driver, b)));
}
