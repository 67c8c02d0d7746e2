// The extra steps that a change of mode needs on a raw sensor.

import { Cid, CtrlFlag } from "../../codec-as/constants.ts";
import { fromProblem } from "../../protocol/errors.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { isSetting } from "../../protocol/video/control-range.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { readControl } from "../camera/controls/read.ts";
import { writeTogether } from "../camera/controls/write.ts";
import { ignoreRefusal, withCauses } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { Journal } from "./journal.ts";
import { Outcome } from "./outcome.ts";
import { planControls } from "./plan-controls.ts";
import { writeControls } from "./write-controls.ts";

/**
 * Writes the flips first, because they decide the Bayer order and so the available formats. Returns a step to run after
 * the mode has changed, which restores the exposure or reports that a shorter frame has reduced it.
 */
export async function prepareSensor(
  file: VideoFile,
  { controls = {} }: Settings,
  journal: Journal,
  outcome: Outcome,
): Promise<(() => Promise<void>) | undefined> {
  if (!file.info.sensor) return undefined;
  // The later step that writes all controls reports what the driver grants or refuses, so this outcome is discarded.
  const flipOutcome = new Outcome({ ...outcome.options, strict: false, partial: true });
  const writes = await planControls(file, controls, flipOutcome);
  const flips = writes.filter(
    ({ control, value }) => control.flags & CtrlFlag.MODIFY_LAYOUT && value !== control.value,
  );
  await writeControls(file, flips, journal, flipOutcome);
  const internal = flipOutcome.result().failed.find(({ code }) => code === "INTERNAL");
  if (internal) throw withCauses(fromProblem(internal), [internal]);
  const exposure = () => readControl(file, Cid.EXPOSURE).catch(ignoreRefusal);
  const before = writes.some(({ control }) => control.id === Cid.EXPOSURE) ? undefined : await exposure();
  // While libcamera uses the sensor, the exposure changes by itself and the mode cannot be changed.
  const isInUse = await adapterOf(file)
    ?.requireFree()
    .then(
      () => false,
      (error) => ignoreRefusal(error) ?? true,
    );
  if (!before || !isSetting(before) || isInUse) return undefined;
  return async () => {
    const control = (await exposure()) ?? before;
    if (control.value === before.value || before.value === null) return;
    // A new mode starts at its default rate, which may have reduced the exposure more than the final rate requires.
    const [value] = await writeTogether(file, [{ control, value: before.value }]);
    if (Number(value) < Number(before.value))
      outcome.adjust(control.name, `The shorter frame has cut ${control.name} from ${before.value} to ${value} lines.`);
  };
}
