// Changes the mode of a camera that another program streams, through the operator's restart hook.
import { hasCode, toProblem, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { ApplyResult, Settings } from "../../protocol/model/settings.ts";
import { readControls } from "../camera/controls/read.ts";
import { ignoreRefusal, wrapError } from "../common/errors.ts";
import { applySettings, applySteps, recordGranted } from "./apply.ts";
import { predictControls, predictIrreversibleWrites } from "./granted-controls.ts";
import { describeMode, planMode, readMode, sameMode } from "./hook-mode.ts";
import { Journal } from "./journal.ts";
import { noteVideoSettings } from "./note-changes.ts";
import { isBusyMode, Outcome, type StepOptions } from "./outcome.ts";
import { planControls } from "./plan-controls.ts";
import { type Restartable, restartStreamer } from "./restart-streamer.ts";
import type { HookMode } from "./run-hook.ts";
import { guardControls } from "./stream-guard.ts";
import { formatSetting, rateSetting, type Target } from "./video-settings.ts";

export interface DeviceTarget extends Target {
  device: Restartable;
}

const withoutMode = ({ format, width, height, field, fps, ...rest }: Settings): Settings => rest;

const namesFormat = ({ format, width, height }: Settings) => (format ?? width ?? height) !== undefined;

/** One apply whose mode has met a busy camera. */
class BusyApply {
  #outcome: Outcome;
  #journal: Journal;

  constructor(
    private readonly target: DeviceTarget,
    private readonly program: string,
    private readonly settings: Settings,
    private readonly options: StepOptions,
  ) {
    this.#outcome = new Outcome(options);
    this.#journal = new Journal(target);
  }

  async run(): Promise<ApplyResult> {
    const { target, settings, options } = this;
    const old = await readMode(target);
    const names = [...(namesFormat(settings) ? ["format"] : []), ...(settings.fps === undefined ? [] : ["fps"])];
    const wanted = await this.#outcome.attempt(names, () => planMode(target, settings, old));
    const needsRestart = wanted && !sameMode(wanted, old);
    if (needsRestart && !options.dryRun) {
      await this.#checkControls();
      try {
        return await this.#restart(wanted, old);
      } catch (error) {
        if (!hasCode(error, "RESTART_FAILED")) throw error;
        // A partial apply records the failure, and goes on without the mode.
        await this.#outcome.attempt(names, () => Promise.reject(error));
      }
    } else if (wanted) await this.#recordMode(wanted);
    const result = await applySettings(target, withoutMode(settings), options, this.#outcome);
    return needsRestart && options.dryRun ? { ...result, restarted: true } : result;
  }

  /** A control that would fail the apply must not cost two restarts. */
  async #checkControls(): Promise<void> {
    if (this.options.partial) return;
    const { file } = this.target;
    const trial = new Outcome(this.options);
    const writes = await planControls(file, this.settings.controls ?? {}, trial, ({ dims }) => dims.length > 0);
    predictIrreversibleWrites(writes, trial);
    await predictControls(file, writes, trial);
    trial.throwIfAdjusted();
  }

  async #recordMode({ interval, ...picture }: HookMode): Promise<void> {
    const { target, settings } = this;
    const format = { ...(await formatSetting.read(target)), ...picture };
    for (const [setting, granted] of [
      [formatSetting, format],
      [rateSetting, interval],
    ] as const) {
      const wanted = await setting.resolve(target, settings);
      if (wanted === undefined) continue;
      this.#outcome.request(setting.report(wanted as never));
      await recordGranted(target, this.#outcome, setting, wanted, granted, "streamer");
    }
  }

  async #restart(wanted: HookMode, old: HookMode): Promise<ApplyResult> {
    const { target, program } = this;
    const { file, device } = target;
    const ids = (await readControls(file)).map(({ id }) => String(id));
    const rewriteControls = await guardControls(file, ids);
    await noteVideoSettings(target);
    this.options.onRestart?.();
    device.stillRestarting();
    const heartbeat = setInterval(() => device.stillRestarting(), LIMITS.restartingMs / 2).unref();
    try {
      const failure = await restartStreamer(target, device, program, wanted, old);
      if (failure) throw new V4l2Error("RESTART_FAILED", `For ${describeMode(wanted)}, the restart hook ${failure}.`);
      await rewriteControls();
      const granted = await readMode(target);
      await this.#recordMode(granted);
      this.#recordSideEffects(wanted, granted);
      this.#outcome.throwIfAdjusted();
      await applySteps(target, withoutMode(this.settings), this.#journal, this.#outcome);
      return { ...this.#outcome.result(), restarted: true };
    } catch (error) {
      const unrestored = await this.#journal.rollBack();
      const { isBack, text } = await this.#goBack(old, wanted);
      await rewriteControls().catch(ignoreRefusal);
      const left = unrestored.length ? ` These could not be put back: ${unrestored.join(", ")}.` : "";
      const message = `${toProblem(error).message} ${text}${left}`;
      throw wrapError(error, { message, restored: isBack && !left }, this.#journal.rollbackErrors);
    } finally {
      clearInterval(heartbeat);
    }
  }

  /** A streamer sets the whole mode, so it can change a part that the settings did not name. */
  #recordSideEffects(wanted: HookMode, granted: HookMode): void {
    const { adjusted } = this.#outcome.result();
    if (adjusted.length || sameMode(wanted, granted)) return;
    const setting = sameMode({ ...wanted, interval: undefined }, granted) ? "fps" : "format";
    this.#outcome.adjust(setting, `The streamer came back with ${describeMode(granted)}, not ${describeMode(wanted)}.`);
  }

  async #goBack(old: HookMode, tried: HookMode): Promise<{ isBack: boolean; text: string }> {
    const { target, program } = this;
    const left = (await readMode(target).catch(ignoreRefusal)) ?? tried;
    const failure = await restartStreamer(target, target.device, program, old, left).catch(ignoreRefusal);
    const ran = failure ? `With the old mode, the hook ${failure}.` : "The hook was run again with the old mode.";
    const isTaken = await target.device.plugged.isBusy(target.file).catch(ignoreRefusal);
    const now = isTaken ? await readMode(target).catch(ignoreRefusal) : undefined;
    if (!now) return { isBack: false, text: `${ran} Nothing is streaming the camera now, so see the streamer's log.` };
    const isBack = sameMode(now, old);
    const comparison = isBack ? "as before" : `and had ${describeMode(old)} before`;
    return { isBack, text: `${ran} The streamer has ${describeMode(now)}, ${comparison}.` };
  }
}

/** Like `applySettings`. If the mode meets a busy camera that has a restart hook, its streamer is restarted. */
export async function applyOrRestart(
  target: DeviceTarget,
  settings: Settings,
  options: StepOptions,
): Promise<ApplyResult> {
  const program = target.device.plugged.setup.restartHook;
  const namesMode = namesFormat(settings) || settings.fps !== undefined;
  if (!program || !namesMode || target.queue !== "capture") return applySettings(target, settings, options);
  if (options.dryRun) {
    if (!(await target.device.plugged.isBusy(target.file))) return applySettings(target, settings, options);
  } else {
    try {
      // Some drivers change the rate of a running stream, so only a refusal calls for a restart.
      return await applySettings(target, settings, { ...options, endsIfModeIsBusy: true });
    } catch (error) {
      if (!isBusyMode(toProblem(error))) throw error;
    }
  }
  return new BusyApply(target, program, settings, options).run();
}
