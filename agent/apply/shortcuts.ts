// Calls that are an apply underneath.
import { CtrlFlag } from "../../codec-as/constants.ts";
import type { Fraction } from "../../protocol/model/basics.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { GrantedRate } from "../../protocol/model/modes.ts";
import type { ApplyResult, Settings } from "../../protocol/model/settings.ts";
import { offersRate, sameRate } from "../../protocol/video/rate.ts";
import { isAction, readControls } from "../camera/controls/read.ts";
import { readDefault } from "../camera/controls/transfer.ts";
import { readFrameRate } from "../camera/parm.ts";
import { applySettings } from "./apply.ts";
import { rateSetting, type Target } from "./video-settings.ts";

export async function setFrameRate(target: Target, requested: Fraction, strict?: boolean): Promise<GrantedRate> {
  const before = await rateSetting.read(target);
  const { exact, adjusted } = await applySettings(target, { fps: { interval: requested } }, { strict });
  const rate = await readFrameRate(target.file, target.queue);
  // Only a write shows that a driver which claims an adjustable rate ignores it.
  const wasIgnored =
    !exact && sameRate(before, rate.interval) && (rate.intervals.length === 0 || offersRate(rate.intervals, requested));
  return { ...rate, support: wasIgnored ? "fixed" : rate.support, requested, exact, reason: adjusted[0]?.reason };
}

function hasDefault(control: Control): boolean {
  return !control.error && !isAction(control) && !(control.flags & (CtrlFlag.READ_ONLY | CtrlFlag.GRABBED));
}

/** Resets the named controls, or all. With all, one that fails does not hold the others back. */
export async function resetControls(target: Target, only?: (string | number)[]): Promise<ApplyResult> {
  const controls: Settings["controls"] = {};
  for (const control of await readControls(target.file, only)) {
    // A live reading under an automatic mode has no value of its own to reset.
    const isLive = control.flags & CtrlFlag.VOLATILE;
    if (only || (hasDefault(control) && !isLive)) controls[control.id] = await readDefault(target.file, control);
  }
  return applySettings(target, { controls }, { partial: !only });
}
