import type { Fraction } from "../../protocol/model/basics.ts";
import type { GrantedRate } from "../../protocol/model/modes.ts";
import { offersRate, sameRate } from "../../protocol/video/rate.ts";
import { readFrameRate } from "../camera/parm.ts";
import { applySettings } from "./apply.ts";
import { rateSetting, type Target } from "./video-settings.ts";

export async function setFrameRate(target: Target, requested: Fraction, strict?: boolean): Promise<GrantedRate> {
  const before = await rateSetting.read(target);
  const { adjusted } = await applySettings(target, { fps: { interval: requested } }, { strict });
  const exact = !adjusted.some(({ setting }) => setting === "fps");
  const rate = await readFrameRate(target.file, target.queue);
  // Only a write shows that a driver which claims an adjustable rate ignores it.
  const wasIgnored =
    !exact && sameRate(before, rate.interval) && (rate.intervals.length === 0 || offersRate(rate.intervals, requested));
  return {
    ...rate,
    support: wasIgnored ? "fixed" : rate.support,
    requested,
    exact,
    reason: adjusted.map(({ reason }) => reason).join(" ") || undefined,
  };
}
