import { CtrlFlag } from "../../codec-as/constants.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { ApplyResult, Settings } from "../../protocol/model/settings.ts";
import { hasRange, isLegal } from "../../protocol/video/control-range.ts";
import { behaviourOf, isCommand, isWriteOnlyValue, manualValueOf } from "../camera/controls/kinds.ts";
import { readControls } from "../camera/controls/read.ts";
import { readDefault } from "../camera/controls/transfer.ts";
import { applySettings } from "./apply.ts";
import type { Target } from "./video-settings.ts";

function hasDefault(control: Control): boolean {
  const { kind, error, flags, value, movingTo } = control;
  if (error || isCommand(control) || flags & (CtrlFlag.READ_ONLY | CtrlFlag.GRABBED | CtrlFlag.VOLATILE)) return false;
  // A motor that is already at its default position is not written again.
  return kind !== "position" || (movingTo ?? value) !== control.default;
}

function reasonToSkip(driver: string, control: Control, all: Control[]): string | undefined {
  const { name, flags, blockedBy } = control;
  if (behaviourOf(control).aimOrder) return `${name} stays, so that the camera does not move. Reset it by itself.`;
  if (isWriteOnlyValue(control)) return `${name} cannot be read, so its default is not known.`;
  if (!(flags & CtrlFlag.HAS_PAYLOAD) && !isLegal(control, control.default))
    return `${name} has the default ${control.default}, which it cannot be set to.`;
  const mode = all.find((other) => other.name === blockedBy);
  if (!mode) return undefined;
  if (!mode.error && manualValueOf(driver, mode, control) === undefined)
    return `${name} is always set by ${blockedBy}.`;
  if (hasDefault(mode) && isLegal(mode, mode.default)) return undefined;
  return `${name} stays, because ${blockedBy} is on and cannot be reset. Set ${blockedBy} to manual first.`;
}

function reasonToSkipNamed(control: Control): string | undefined {
  if (control.kind === "action") return `${control.name} is an action, and has nothing to reset.`;
  if (control.kind === "motion" || hasRange(control)) return undefined;
  return `The camera has not reported the default of ${control.name}.`;
}

/**
 * Resets the named controls, or else all that do not move the camera. In the second case, a control that fails does not
 * stop the others.
 */
export async function resetControls(target: Target, only?: (string | number)[]): Promise<ApplyResult> {
  const { file } = target;
  const found = await readControls(file, only);
  const controls: Settings["controls"] = {};
  const skipped: NonNullable<ApplyResult["skipped"]> = [];
  for (const control of only ? found : found.filter(hasDefault)) {
    const reason = only ? reasonToSkipNamed(control) : reasonToSkip(file.info.driver, control, found);
    if (reason) skipped.push({ setting: control.name, reason });
    // The driver reports a nonzero speed as a motor's default, so the motor is reset to 0 instead.
    else controls[control.id] = control.kind === "motion" ? 0 : await readDefault(file, control);
  }
  const result = await applySettings(target, { controls }, { partial: !only });
  return skipped.length ? { ...result, skipped } : result;
}
