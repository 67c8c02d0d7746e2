import { hasCode, toProblem, V4l2Error } from "../../protocol/errors.ts";
import type { Problem } from "../../protocol/model/basics.ts";
import type { ApplyOptions, ApplyResult, Values } from "../../protocol/model/settings.ts";
import { withCauses, wrapError } from "../common/errors.ts";

function merge(into: Values, { controls, ...rest }: Values): void {
  Object.assign(into, rest);
  if (controls) into.controls = { ...into.controls, ...controls };
}

export interface StepOptions extends ApplyOptions {
  /** The settings come from a stored profile, which must not start a motor. */
  isProfile?: boolean;
  /** The move that owns the motor speeds in these settings. */
  holder?: object;
  /** A busy camera's refusal of the mode ends even a partial apply, so that a restart hook can take over. */
  endsIfModeIsBusy?: boolean;
  /** Called before a restart hook is run. */
  onRestart?(): void;
}

export const isBusyMode = ({ code, setting }: Problem) =>
  code === "BUSY" && (setting === "format" || setting === "fps");

/** Collects what an apply requested and what the driver granted. */
export class Outcome {
  readonly requested: Values = {};
  readonly granted: Values = {};
  #adjusted: ApplyResult["adjusted"] = [];
  #failed: Problem[] = [];
  #moving: string[] = [];
  #skipped = new Map<string, string>();

  constructor(readonly options: StepOptions) {}

  request(values: Values): void {
    merge(this.requested, values);
  }

  grant(values: Values): void {
    merge(this.granted, values);
  }

  adjust(setting: string, reason: string): void {
    this.#adjusted.push({ setting, reason });
  }

  skip(setting: string, reason: string): void {
    this.#skipped.set(setting, reason);
  }

  stillMoving(name: string): void {
    this.#moving.push(name);
  }

  /**
   * Runs the step for one setting, or for several that are written together. A failure ends the apply, unless the apply
   * is partial, in which case the failure is recorded.
   */
  async attempt<Value>(settings: string | string[], step: () => Promise<Value>): Promise<Value | undefined> {
    try {
      return await step();
    } catch (error) {
      const [problem, names] = [toProblem(error), [settings].flat()];
      const failedSetting = names.find((name) => name === problem.setting) ?? names[0];
      const isForHook = this.options.endsIfModeIsBusy && isBusyMode({ ...problem, setting: failedSetting });
      if (!this.options.partial || isForHook || hasCode(error, "DEVICE_GONE"))
        throw wrapError(error, { setting: failedSetting });
      this.#failed.push(...names.map((setting) => withCauses({ ...problem, setting }, [error])));
      return undefined;
    }
  }

  /** In strict mode, throws if anything has been adjusted so far. */
  throwIfAdjusted(): void {
    const [first] = this.#adjusted;
    if (!this.options.strict || !first) return;
    throw new V4l2Error("ADJUSTED", this.#adjusted.map(({ reason }) => reason).join(" "), { setting: first.setting });
  }

  result(): ApplyResult {
    const exact = this.#adjusted.length + this.#failed.length === 0;
    return {
      exact,
      requested: this.requested,
      granted: this.granted,
      adjusted: this.#adjusted,
      failed: this.#failed,
      moving: this.#moving.length ? this.#moving : undefined,
      skipped: this.#skipped.size ? [...this.#skipped].map(([setting, reason]) => ({ setting, reason })) : undefined,
    };
  }
}
