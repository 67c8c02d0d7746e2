// The order in which controls are written, so that the result does not depend on the camera's earlier state.
import { CtrlFlag } from "../../codec-as/constants.ts";
import { behaviourOf, isCommand, isWriteOnlyValue, locksControl } from "../camera/controls/kinds.ts";
import type { ControlWrite } from "../camera/controls/transfer.ts";
import { clampWrite, groupByPartner } from "../camera/controls/write.ts";

const [MODE_OFF, FREE, VENDOR_MODE, DEPENDENT, MODE_ON, AIM] = [0, 1, 2, 3, 4, 5];
const [MOTION, ACTION] = [10, 11];

/** Whether the control is locked or the value is out of range, either of which another write may change. */
export function isDependent(write: ControlWrite): boolean {
  const { blockedBy, flags } = write.control;
  return Boolean(blockedBy || flags & CtrlFlag.INACTIVE) || clampWrite(write).value !== write.value;
}

/** Whether the write moves the camera or cannot be undone. Such writes come last, once all others have succeeded. */
export const isWrittenLast = ({ control }: ControlWrite) =>
  isCommand(control) || isWriteOnlyValue(control) || behaviourOf(control).aimOrder !== undefined;

function rank(driver: string, write: ControlWrite): number {
  const { control, value } = write;
  const { aimOrder, rules } = behaviourOf(control);
  if (isCommand(control)) return control.kind === "motion" ? MOTION : ACTION;
  if (aimOrder) return AIM + aimOrder;
  if (rules) return locksControl(driver, control, value) ? MODE_ON : MODE_OFF;
  if (isDependent(write)) return DEPENDENT;
  // It is unknown which controls this mode governs, so it goes after the writable ones and before the locked ones.
  return control.kind === "automatic" || control.flags & CtrlFlag.UPDATE ? VENDOR_MODE : FREE;
}

/** Sorts the writes into groups, each of which is sent in one ioctl. */
export function inWriteOrder(driver: string, writes: ControlWrite[]): ControlWrite[][] {
  return groupByPartner([...writes].sort((a, b) => rank(driver, a) - rank(driver, b)));
}
