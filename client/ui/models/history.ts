import { fromProblem } from "../../../protocol/errors.ts";
import { settingOf } from "../../../protocol/video/control-range.ts";
import { geometrySettings } from "../../../protocol/video/geometry.ts";
import type { Camera, CameraState, Control, ControlValue } from "../../index.ts";
import { labelOf } from "../control-words.ts";
import { t } from "../text/messages.ts";
import { adjustment, type Notice } from "./notices.ts";
import { fingerprint } from "./selectors.ts";

const MAX_STEPS = 50;
/** A motor stops near its target, within this share of its range. */
const ARRIVAL_TOLERANCE = 0.02;

/** Describes a change for the undo history. */
export interface Step {
  /** What the button says after "Undo". */
  label: string;
  /** The ids of the controls that the change affects. Without them, it may affect any setting. */
  only?: number[];
  /** The changes from one drag share this object, and are undone together. */
  gesture?: object;
  /** Undoes a change that `apply` cannot express. */
  revert?(camera: Camera): Promise<unknown>;
}

interface Entry extends Step {
  before: CameraState;
  after?: CameraState;
}

const isSame = (a: unknown, b: unknown) => fingerprint(a) === fingerprint(b);

function settingIn({ controls }: CameraState, { id }: Control): ControlValue | undefined {
  const control = controls.find((each) => each.id === id);
  return control && settingOf(control);
}

function agree(control: Control, a: CameraState, b: CameraState): boolean {
  const [first, second] = [settingIn(a, control), settingIn(b, control)];
  const slack = (Number(control.max) - Number(control.min)) * ARRIVAL_TOLERANCE;
  return isSame(first, second) || (control.kind === "position" && Math.abs(Number(first) - Number(second)) <= slack);
}

function changesOf({ only, before, after = before }: Entry): { controls: Control[]; hasMode: boolean } {
  const isChanged = (control: Control) =>
    settingOf(control) !== undefined && !isSame(settingOf(control), settingIn(after, control));
  return {
    controls: before.controls.filter((control) => (!only || only.includes(control.id)) && isChanged(control)),
    hasMode: !only && !isSame(geometrySettings(before), geometrySettings(after)),
  };
}

function isUndoable(entry: Entry): boolean {
  const { controls, hasMode } = changesOf(entry);
  return entry.after !== undefined && (entry.revert !== undefined || hasMode || controls.length > 0);
}

/** Restores what the entry changed, except for settings that have been changed again since. */
async function restore(camera: Camera, entry: Entry, now: CameraState): Promise<Notice | undefined> {
  const { before, after = before } = entry;
  const { controls, hasMode } = changesOf(entry);
  const isModeOurs = [before, after].some((state) => isSame(geometrySettings(state), geometrySettings(now)));
  const ours = controls.filter((control) => agree(control, after, now) || agree(control, before, now));
  const left = controls.filter((control) => !ours.includes(control)).map(labelOf);
  if (hasMode && !isModeOurs) left.unshift(t("undo.mode"));
  const settings = {
    ...(hasMode && isModeOurs && geometrySettings(before)),
    controls: Object.fromEntries(ours.map((control) => [control.id, settingOf(control) as ControlValue])),
  };
  const { adjusted, failed, granted } = await camera.apply(settings, { partial: true });
  if (failed[0] && (hasMode || !Object.keys(granted.controls ?? {}).length)) throw fromProblem(failed[0]);
  return adjustment(
    left.length ? t("undo.left", { names: left.join("; ") }) : undefined,
    ...failed.map(({ message }) => message),
    ...adjusted.map(({ reason }) => reason),
  );
}

/** This page's recent changes to one camera. It relies on the watched state being updated before a reply arrives. */
export class History {
  #entries: Entry[] = [];

  /** What would be undone next. */
  get last(): Step | undefined {
    return this.#entries.filter(isUndoable).at(-1);
  }

  async record<Value>(camera: Camera, step: Step, change: () => Promise<Value>): Promise<Value> {
    const [top, before] = [this.#entries.at(-1), camera.current];
    if (!before) return change();
    const entry: Entry = top && step.gesture && top.gesture === step.gesture ? top : { ...step, before };
    if (entry !== top) this.#entries = [...this.#entries.slice(1 - MAX_STEPS), entry];
    try {
      const value = await change();
      const after = camera.current ?? before;
      entry.after = after;
      // A change that was made meanwhile waited for this one, and starts from its result.
      for (const later of this.#entries.slice(this.#entries.indexOf(entry) + 1)) if (!later.after) later.before = after;
      return value;
    } catch (error) {
      if (!entry.after) this.#entries = this.#entries.filter((each) => each !== entry);
      throw error;
    }
  }

  /** A step that fails stays, to be tried again. */
  async undo(camera: Camera): Promise<Notice | undefined> {
    const [entry, now] = [this.#entries.filter(isUndoable).at(-1), camera.current];
    if (!entry || !now) return undefined;
    const notice = entry.revert ? void (await entry.revert(camera)) : await restore(camera, entry, now);
    this.#entries = this.#entries.filter((each) => each !== entry);
    return notice;
  }

  clear(): void {
    this.#entries = [];
  }
}
