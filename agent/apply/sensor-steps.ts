// The extra steps that a change of mode needs on a raw sensor.

import { Cid, CtrlFlag } from "../../codec-as/constants.ts";
import { fromProblem } from "../../protocol/errors.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { isSetting } from "../../protocol/video/control-range.ts";
import { offersRate, sameRate } from "../../protocol/video/rate.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { selectsModes } from "../adapters/pipeline/mode-table.ts";
import { readControl } from "../camera/controls/read.ts";
import type { ControlWrite } from "../camera/controls/transfer.ts";
import { writeTogether } from "../camera/controls/write.ts";
import { readFormat } from "../camera/formats.ts";
import { readFrameRate } from "../camera/parm.ts";
import { ignoreRefusal, withCauses } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { Journal } from "./journal.ts";
import { Outcome } from "./outcome.ts";
import { planControls } from "./plan-controls.ts";
import { rateSetting, type Target } from "./video-settings.ts";
import { writeControls } from "./write-controls.ts";

/** The writes that give a sensor other sizes and rates. */
export const modeSwitchesIn = (file: VideoFile, writes: ControlWrite[]): ControlWrite[] =>
  writes.filter(({ control, value }) => file.info.sensor && selectsModes(control) && value !== control.value);

/**
 * Call this before a control changes the sensor's modes. It returns a step to run once the requested mode has been set,
 * which keeps the rate where the new mode has it, and reports a size or a rate that has changed unasked.
 */
async function beforeModeSwitch(
  target: Target,
  names: string,
  settings: Settings,
  journal: Journal,
  outcome: Outcome,
): Promise<() => Promise<void>> {
  const { file, queue } = target;
  const readSize = () => readFormat(file, queue).then((format) => `${format?.width}x${format?.height}`);
  const [size, rate] = [await readSize(), await rateSetting.read(target)];
  await journal.beforeModeSwitch();
  const report = (setting: string, what: string, from: string, to: string) =>
    outcome.adjust(setting, `Setting ${names} has changed the ${what} from ${from} to ${to}.`);
  return async () => {
    const newSize = await readSize();
    if ((settings.width ?? settings.height) === undefined && newSize !== size) report("format", "size", size, newSize);
    if (!rate || (settings.fps ?? settings.controls?.vertical_blanking) !== undefined) return;
    if (offersRate((await readFrameRate(file, queue)).intervals, rate))
      await outcome.attempt("fps", () => rateSetting.write(target, rate));
    const newRate = await rateSetting.read(target);
    if (newRate && !sameRate(rate, newRate)) report("fps", "rate", rateSetting.show(rate), rateSetting.show(newRate));
  };
}

/**
 * Writes the flips and the controls that select modes first, because they decide which formats there are. Returns a
 * step to run after the mode has changed, which restores the exposure or reports that a shorter frame has reduced it.
 */
export async function prepareSensor(
  target: Target,
  settings: Settings,
  journal: Journal,
  outcome: Outcome,
): Promise<(() => Promise<void>) | undefined> {
  const [{ file }, { controls = {}, ...geometry }] = [target, settings];
  if (!file.info.sensor) return undefined;
  // The later step that writes all controls reports what the driver grants or refuses, so this outcome is discarded.
  const flipOutcome = new Outcome({ ...outcome.options, strict: false, partial: true });
  const writes = await planControls(file, controls, flipOutcome);
  const switches = modeSwitchesIn(file, writes);
  if (Object.keys(geometry).length + switches.length === 0) return undefined;
  const exposure = () => readControl(file, Cid.EXPOSURE).catch(ignoreRefusal);
  const before = writes.some(({ control }) => control.id === Cid.EXPOSURE) ? undefined : await exposure();
  const names = switches.map(({ control }) => control.name).join(" and ");
  const afterSwitch = names ? await beforeModeSwitch(target, names, settings, journal, outcome) : undefined;
  const flips = writes.filter(
    (write) =>
      switches.includes(write) || (write.control.flags & CtrlFlag.MODIFY_LAYOUT && write.value !== write.control.value),
  );
  await writeControls(file, flips, journal, flipOutcome);
  const internal = flipOutcome.result().failed.find(({ code }) => code === "INTERNAL");
  if (internal) throw withCauses(fromProblem(internal), [internal]);
  // While libcamera uses the sensor, the exposure changes by itself and the mode cannot be changed.
  const isInUse = await adapterOf(file)
    ?.requireFree()
    .then(
      () => false,
      (error) => ignoreRefusal(error) ?? true,
    );
  if (isInUse) return undefined;
  return async () => {
    await afterSwitch?.();
    if (!before || !isSetting(before)) return;
    const control = (await exposure()) ?? before;
    if (control.value === before.value || before.value === null) return;
    // A new mode starts at its default rate, which may have reduced the exposure more than the final rate requires.
    const [value] = await writeTogether(file, [{ control, value: before.value }]);
    if (Number(value) < Number(before.value))
      outcome.adjust(control.name, `The shorter frame has cut ${control.name} from ${before.value} to ${value} lines.`);
  };
}
