import { toProblem } from "../../protocol/errors.ts";
import type { Fraction } from "../../protocol/model/basics.ts";
import type { ApplyResult, Settings } from "../../protocol/model/settings.ts";
import { adviseMode } from "../../protocol/video/modes.ts";
import { offersRate, sameRate } from "../../protocol/video/rate.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { readFormat } from "../camera/formats.ts";
import { listModes } from "../camera/modes.ts";
import { readFrameRate } from "../camera/parm.ts";
import { wrapError } from "../common/errors.ts";
import { predictControls } from "./granted-controls.ts";
import { Journal } from "./journal.ts";
import { Outcome, type StepOptions } from "./outcome.ts";
import { planControls } from "./plan-controls.ts";
import { modeSwitchesIn, prepareSensor } from "./sensor-steps.ts";
import {
  matches,
  rateSetting,
  settingsOf,
  type Target,
  timingsSetting,
  VIDEO_SETTINGS,
  type VideoSetting,
} from "./video-settings.ts";
import { writeControls } from "./write-controls.ts";

async function explainRate({ file, queue }: Target, wanted: Fraction, { granted }: Outcome): Promise<string> {
  const { support, intervals } = await readFrameRate(file, queue);
  if (!granted.format && offersRate(intervals, wanted)) return " The driver lists that rate, but did not take it.";
  const { width, height } = granted.width && granted.height ? granted : ((await readFormat(file, queue)) ?? {});
  const advice = width && height ? adviseMode(await listModes(file, queue), { width, height }, wanted) : "";
  return (support === "fixed" && !granted.format ? " The rate is fixed in this mode." : "") + advice;
}

export async function recordGranted(
  target: Target,
  outcome: Outcome,
  setting: VideoSetting,
  wanted: unknown,
  granted: unknown,
  grantor: "driver" | "streamer" = "driver",
): Promise<void> {
  if (granted === undefined) {
    const why = outcome.options.dryRun ? "only a real write can tell" : "the driver does not say";
    outcome.adjust(setting.name, `Whether ${setting.name} is granted as ${setting.show(wanted)}, ${why}.`);
    return;
  }
  outcome.grant(setting.report(granted));
  if ((setting.satisfies ?? matches)(wanted, granted)) return;
  const advice =
    setting === rateSetting && grantor === "driver" ? await explainRate(target, wanted as Fraction, outcome) : "";
  const what = setting === rateSetting ? "" : `${setting.name} `;
  outcome.adjust(
    setting.name,
    `Asked for ${what}${setting.show(wanted)}, the ${grantor} grants ${setting.show(granted)}.${advice}`,
  );
}

/**
 * Whether the write can be skipped. A sensor can already have the format while the rest of its pipeline does not. A
 * sensor's rate is a whole number of lines, so it seldom equals the requested fraction exactly.
 */
async function alreadyApplied(
  { file }: Target,
  setting: VideoSetting,
  wanted: unknown,
  current: unknown,
): Promise<boolean> {
  const adapter = adapterOf(file);
  if (adapter?.rateControl && setting === rateSetting)
    return sameRate(wanted as Fraction, current as Fraction | undefined);
  if (setting === timingsSetting && current) return setting.satisfies?.(wanted, current) === true;
  return matches(wanted, current) && (setting.name !== "format" || !adapter || (await adapter.isConfigured()));
}

/** Writes only the settings that differ from the current ones, because a write fails while another program streams. */
async function writeVideoSettings(
  target: Target,
  settings: Settings,
  journal: Journal,
  outcome: Outcome,
): Promise<Map<VideoSetting, unknown>> {
  const asked = new Map<VideoSetting, unknown>();
  let rateBefore: Fraction | undefined;
  for (const setting of VIDEO_SETTINGS) {
    await outcome.attempt(setting.name, async () => {
      const wanted = await setting.resolve(target, settings);
      if (wanted === undefined) return;
      outcome.request(setting.report(wanted));
      if (!(await alreadyApplied(target, setting, wanted, await setting.read(target)))) {
        await adapterOf(target.file)?.requireFree();
        if (settings.fps === undefined && settingsOf(target.file).includes(rateSetting))
          rateBefore ??= await rateSetting.read(target);
        await journal.beforeVideoSetting(setting);
        await setting.write(target, wanted);
      }
      asked.set(setting, wanted);
    });
  }
  const rate = rateBefore;
  // A new format resets the rate. The user did not ask for that, so the old rate is restored if the new mode has it.
  if (rate && offersRate((await readFrameRate(target.file, target.queue)).intervals, rate)) {
    await outcome.attempt("fps", () => rateSetting.write(target, rate));
  }
  return asked;
}

async function predictVideoSettings(target: Target, settings: Settings, outcome: Outcome): Promise<void> {
  for (const [position, setting] of VIDEO_SETTINGS.entries()) {
    const changesSource = await outcome.attempt(setting.name, async () => {
      const wanted = await setting.resolve(target, settings);
      if (wanted === undefined) return false;
      outcome.request(setting.report(wanted));
      const current = await setting.read(target);
      const isUnchanged =
        (await alreadyApplied(target, setting, wanted, current)) &&
        (setting !== rateSetting || !outcome.granted.format);
      if (!isUnchanged) await adapterOf(target.file)?.requireFree();
      await recordGranted(
        target,
        outcome,
        setting,
        wanted,
        isUnchanged ? current : await setting.predict(target, wanted, outcome.granted),
      );
      return setting.isSource && !isUnchanged;
    });
    if (!changesSource) continue;
    const isAsked = ({ name }: VideoSetting) =>
      (name === "format" ? (settings.format ?? settings.width ?? settings.height) : settings[name]) !== undefined;
    for (const { name } of VIDEO_SETTINGS.slice(position + 1).filter(isAsked)) {
      outcome.adjust(name, `What ${name} can be is not known until the ${setting.name} has changed.`);
    }
    return;
  }
}

/** The steps of an apply. The caller rolls the journal back if they fail. */
export async function applySteps(
  target: Target,
  settings: Settings,
  journal: Journal,
  outcome: Outcome,
): Promise<void> {
  const { file, queue } = target;
  const { options } = outcome;
  const needsQueue = (key: string) => key !== "controls" && !settingsOf(file).some(({ name }) => name === key);
  if (file.info.kind !== "subdevice" || Object.keys(settings).some(needsQueue)) file.bufferType(queue);
  const { controls = {}, ...geometry } = settings;
  if (Object.keys(geometry).length && !options.partial) {
    await outcome.attempt("fps", () => rateSetting.resolve(target, settings));
    // Invalid controls are refused before the format is written. Arrays wait, since their length can depend on it.
    await planControls(file, controls, outcome, ({ dims }) => dims.length > 0);
  }
  if (options.dryRun) {
    await predictVideoSettings(target, settings, outcome);
    const writes = await planControls(file, controls, outcome);
    await predictControls(file, writes, outcome);
    for (const { control } of modeSwitchesIn(file, writes))
      outcome.adjust("format", `What size and rate there can be is not known until ${control.name} has changed.`);
  } else {
    const finishSensor = await prepareSensor(target, settings, journal, outcome);
    for (const [setting, wanted] of await writeVideoSettings(target, settings, journal, outcome)) {
      await recordGranted(target, outcome, setting, wanted, await setting.read(target));
    }
    await finishSensor?.();
    outcome.throwIfAdjusted();
    await writeControls(file, await planControls(file, controls, outcome), journal, outcome);
  }
  outcome.throwIfAdjusted();
}

/** Applies the settings as one transaction: on failure, the device is restored to its earlier state. */
export async function applySettings(
  target: Target,
  settings: Settings,
  options: StepOptions,
  outcome = new Outcome(options),
): Promise<ApplyResult> {
  const journal = new Journal(target);
  try {
    await applySteps(target, settings, journal, outcome);
    return outcome.result();
  } catch (error) {
    const unrestored = await journal.rollBack();
    const problem = toProblem(error);
    const returning = journal.travelling.join(", ");
    const state = unrestored.length
      ? `These could not be put back: ${unrestored.join(", ")}.`
      : returning
        ? `The device is as it was, once these have arrived: ${returning}.`
        : "The device is as it was.";
    const subject =
      problem.setting && problem.errno && problem.code !== "BLOCKED" ? `Cannot set ${problem.setting}: ` : "";
    const message = `${subject}${problem.message} ${state}`;
    throw wrapError(error, { message, restored: unrestored.length === 0 }, journal.rollbackErrors);
  }
}
