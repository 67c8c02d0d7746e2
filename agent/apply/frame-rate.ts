import type { Structs } from "../../codec-as/generated/structs.ts";
import { hasCode } from "../../protocol/errors.ts";
import type { Params } from "../../protocol/messages/requests.ts";
import type { Fraction } from "../../protocol/model/basics.ts";
import type { GrantedRate } from "../../protocol/model/modes.ts";
import { offersRate, sameRate } from "../../protocol/video/rate.ts";
import { fromRawParm, mergeParm, queueOfParm, readFrameRate } from "../camera/parm.ts";
import { applyOrRestart, type DeviceTarget } from "./apply-or-restart.ts";
import { noteParm } from "./note-changes.ts";
import { rateSetting } from "./video-settings.ts";

export async function setFrameRate(target: DeviceTarget, requested: Fraction, strict?: boolean): Promise<GrantedRate> {
  const before = await rateSetting.read(target);
  const { adjusted, restarted } = await applyOrRestart(target, { fps: { interval: requested } }, { strict });
  const exact = !adjusted.some(({ setting }) => setting === "fps");
  const rate = await readFrameRate(target.file, target.queue);
  // Only a write shows that a driver which claims an adjustable rate ignores it.
  const wasIgnored =
    !exact &&
    !restarted &&
    sameRate(before, rate.interval) &&
    (rate.intervals.length === 0 || offersRate(rate.intervals, requested));
  return {
    ...rate,
    support: wasIgnored ? "fixed" : rate.support,
    requested,
    exact,
    reason: adjusted.map(({ reason }) => reason).join(" ") || undefined,
  };
}

/** S_PARM with these fields. Of them, a restart hook can set only the interval. */
export async function setParm(
  target: DeviceTarget,
  parm: Structs["v4l2_streamparm"],
  fields: Params<"setParm">["fields"],
): Promise<Structs["v4l2_streamparm"]> {
  await noteParm({ file: target.file, queue: queueOfParm(parm) });
  try {
    return await mergeParm(target.file, parm, fields);
  } catch (error) {
    const canRestart = target.device.plugged.setup.restartHook && fields.includes("timeperframe");
    if (!canRestart || !hasCode(error, "BUSY")) throw error;
    await applyOrRestart(target, { fps: { interval: fromRawParm(parm).timeperframe } }, {});
    return target.file.call("VIDIOC_G_PARM", { type: parm.type });
  }
}
