import { CtrlFlag } from "../../codec-as/constants.ts";
import { fromProblem, invalid, V4l2Error } from "../../protocol/errors.ts";
import type { Control, ControlValue } from "../../protocol/model/control.ts";
import type { ControlInput } from "../../protocol/model/settings.ts";
import { AUTO_MODES, isOn, modesGoverning } from "../camera/controls/auto-modes.ts";
import { isAction, readControl } from "../camera/controls/read.ts";
import { writeValue } from "../camera/controls/transfer.ts";
import { parseControlValue, showControlValue } from "../camera/controls/values.ts";
import { equal } from "../common/equal.ts";
import { hasErrno } from "../open-node/errno.ts";
import type { VideoFile } from "../open-node/video-file.ts";
import { controlEntry, type Journal } from "./journal.ts";
import type { Outcome } from "./outcome.ts";

export interface ControlWrite {
  /** As it was when the apply began. */
  control: Control;
  value: ControlValue;
}

/** How drivers and cameras refuse a manual value while its automatic mode is on. */
const WRONG_STATE = ["EACCES", "EILSEQ", "EINVAL", "EIO", "EPIPE", "EPERM"];

/** Finds and checks every control but those that `defers` picks, before any is written. */
export async function planControls(
  file: VideoFile,
  inputs: Record<string, ControlInput>,
  outcome: Outcome,
  defers = (_: Control) => false,
): Promise<ControlWrite[]> {
  const writes: ControlWrite[] = [];
  for (const [key, input] of Object.entries(inputs)) {
    await outcome.attempt(key, async () => {
      const control = await readControl(file, key);
      if (control.type === "unknown" && control.error) throw fromProblem(control.error);
      if (control.flags & CtrlFlag.READ_ONLY) throw invalid(`${control.name} is read-only.`);
      if (defers(control)) return;
      const value = parseControlValue(control, input);
      const earlier = writes.find((write) => write.control.id === control.id);
      if (earlier && !equal(earlier.value, value))
        throw invalid(`${control.name} is given twice, with different values.`);
      if (!earlier) writes.push({ control, value });
      outcome.request({ controls: { [control.name]: value } });
    });
  }
  return writes;
}

function rank({ control, value }: ControlWrite): number {
  if (isAction(control)) return 5;
  const modes = AUTO_MODES.filter(({ id }) => id === control.id);
  if (modes[0]) return isOn(modes[0], value) ? 4 : 0;
  if (control.blockedBy || control.flags & CtrlFlag.INACTIVE) return 3;
  // A vendor's own automatic mode: after the values that it may lock, before those that it may free.
  return control.flags & CtrlFlag.UPDATE || control.name.includes("auto") ? 2 : 1;
}

function blocked({ name, blockedBy }: Control, errno?: string): V4l2Error {
  return new V4l2Error(
    "BLOCKED",
    `${name} cannot be set while ${blockedBy} is on. Set ${blockedBy} to manual, in the same call or before.`,
    { errno },
  );
}

async function write(file: VideoFile, journal: Journal, control: Control, value: ControlValue): Promise<void> {
  const { name, value: before } = control;
  // An unchanged value is written all the same where it can be: uvcvideo reads from a cache that a camera may have left.
  const isOutOfRange = typeof value === "number" && (value < control.min || value > control.max);
  const isLocked = control.blockedBy || control.flags & (CtrlFlag.INACTIVE | CtrlFlag.GRABBED);
  if (equal(before, value) && (isLocked || isOutOfRange)) return;
  // A live reading moves by itself, so there is no earlier value to go back to.
  if (before !== null && !(control.flags & CtrlFlag.VOLATILE)) {
    journal.beforeControl(controlEntry(file, control));
  }
  try {
    await writeValue(file, control, value);
  } catch (error) {
    throw control.blockedBy && hasErrno(error, WRONG_STATE) ? blocked(control, error.errno) : error;
  }
  if (before === null) journal.beforeControl({ name, isBack: async () => false, restore: async () => {} });
}

/** The automatic mode that blocks a control, if the same apply sets that mode too. */
function blockerAmong(writes: ControlWrite[], control: Control): ControlWrite | undefined {
  return writes.find((other) => other.control.name === control.blockedBy);
}

/** Automatic modes go off first and on last, so that the result does not depend on how the camera was found. */
export async function writeControls(
  file: VideoFile,
  writes: ControlWrite[],
  journal: Journal,
  outcome: Outcome,
): Promise<ControlWrite[]> {
  const written: ControlWrite[] = [];
  for (const planned of writes.toSorted((a, b) => rank(a) - rank(b))) {
    await outcome.attempt(planned.control.name, async () => {
      const set = async (id: number, value: ControlValue) => write(file, journal, await readControl(file, id), value);
      const control = await readControl(file, planned.control.id);
      const auto = blockerAmong(writes, control);
      if (auto && !equal(control.value, planned.value)) {
        // The settings hold both a manual value and its automatic mode, on. The value is stored for later.
        await set(
          auto.control.id,
          modesGoverning(control.id).find(({ id }) => id === auto.control.id)?.manualAt[0] ?? 0,
        );
        await set(control.id, planned.value);
        await set(auto.control.id, auto.value);
      } else await write(file, journal, control, planned.value);
      written.push(planned);
    });
  }
  return written;
}

function judge(
  outcome: Outcome,
  { name, blockedBy, min, max, step }: Control,
  wanted: ControlValue,
  granted: ControlValue,
): void {
  outcome.grant({ controls: { [name]: granted } });
  if (equal(wanted, granted)) return;
  const why = blockedBy
    ? `${blockedBy} overrides it`
    : `it goes from ${min} to ${max}${step > 1 ? ` in steps of ${step}` : ""}`;
  outcome.adjust(name, `${name} is ${showControlValue(granted)}, not ${showControlValue(wanted)}: ${why}.`);
}

export async function readBackControls(file: VideoFile, written: ControlWrite[], outcome: Outcome): Promise<void> {
  for (const { control, value } of written) {
    const now = isAction(control) ? control : await readControl(file, control.id);
    judge(outcome, now, value, now.value ?? value);
  }
}

export async function predictControls(file: VideoFile, writes: ControlWrite[], outcome: Outcome): Promise<void> {
  for (const { control, value } of writes) {
    await outcome.attempt(control.name, async () => {
      const isSettled = isAction(control) || equal(control.value, value);
      if (!isSettled && control.blockedBy && !blockerAmong(writes, control)) throw blocked(control);
      judge(
        outcome,
        { ...control, blockedBy: undefined },
        value,
        isSettled ? value : await tryValue(file, control, value),
      );
    });
  }
}

/** uvcvideo refuses even to try a manual value while the automatic mode is on, so the range has to answer for it. */
async function tryValue(file: VideoFile, control: Control, value: ControlValue): Promise<ControlValue> {
  if (!control.blockedBy || typeof value !== "number") return writeValue(file, control, value, true);
  const [min, max, step] = [Number(control.min), Number(control.max), Number(control.step) || 1];
  return Math.max(min, Math.min(max, min + Math.round((value - min) / step) * step));
}
