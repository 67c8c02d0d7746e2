import { CtrlFlag } from "../../codec-as/constants.ts";
import { fromProblem, invalid, V4l2Error } from "../../protocol/errors.ts";
import type { Control } from "../../protocol/model/control.ts";
import type { ControlInput } from "../../protocol/model/settings.ts";
import { isLegal, nearestLegal } from "../../protocol/video/control-range.ts";
import { adapterOf } from "../adapters/adapter.ts";
import { describeControl } from "../camera/controls/catalogue.ts";
import { behaviourOf } from "../camera/controls/kinds.ts";
import { withValues } from "../camera/controls/read.ts";
import type { ControlWrite } from "../camera/controls/transfer.ts";
import { parseControlValue } from "../camera/controls/values.ts";
import { equal } from "../common/equal.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { Outcome } from "./outcome.ts";

/** A profile can contain any value that was once read from a camera, including some that must not be written. */
function reasonToSkip(control: Control, input: ControlInput): string | undefined {
  if (behaviourOf(control).drives) return `${control.name} starts a motor, which a profile never does.`;
  if (behaviourOf(control).writesFlash)
    return `${control.name} writes the camera's permanent memory, which a profile never does.`;
  const isUnwritableDefault =
    control.menu && input === control.default && input !== control.value && !isLegal(control, input);
  return isUnwritableDefault ? `${control.name} starts out as ${input}, but cannot be set back to that.` : undefined;
}

/** The driver would clamp a stop, or a reversal, into a move the other way. */
function checkDirection(control: Control, speed: number): void {
  const granted = nearestLegal(control, speed);
  if (granted === 0 || Math.sign(granted) === Math.sign(speed) || (speed === 0 && control.value === 0)) return;
  const { name, min, max } = control;
  throw new V4l2Error(
    "UNSUPPORTED",
    `The driver takes only ${min} to ${max} for ${name}, ` +
      `so ${speed} would run the motor at ${granted}. Set a position instead.`,
  );
}

/** Looks up and validates the controls before any is written. Those that `isDeferred` picks are left out. */
export async function planControls(
  file: VideoFile,
  inputs: Record<string, ControlInput>,
  outcome: Outcome,
  isDeferred = (_: Control) => false,
): Promise<ControlWrite[]> {
  const found: { key: string; input: ControlInput; described: Control }[] = [];
  for (const [key, input] of Object.entries(inputs)) {
    await outcome.attempt(key, async () => {
      const described = await describeControl(file, key);
      if (described.type === "unknown" && described.error) throw fromProblem(described.error);
      if (described.flags & CtrlFlag.READ_ONLY) throw invalid(`${described.name} is read-only.`);
      if (!isDeferred(described)) found.push({ key, input, described });
    });
  }
  const controls = await withValues(
    file,
    found.map(({ described }) => described),
  );
  const writes: ControlWrite[] = [];
  for (const [index, { key, input }] of found.entries()) {
    const control = controls[index] as Control;
    await outcome.attempt(key, async () => {
      const reason = outcome.options.isProfile && reasonToSkip(control, input);
      if (reason) return outcome.skip(control.name, reason);
      const value = parseControlValue(control, input);
      if (control.kind === "motion") checkDirection(control, Number(value));
      if (!equal(value, control.value)) await adapterOf(file)?.requireFree(control.id);
      const earlier = writes.find((write) => write.control.id === control.id);
      if (earlier && !equal(earlier.value, value))
        throw invalid(`${control.name} is given twice, with different values.`);
      if (!earlier) writes.push({ control, value });
      outcome.request({ controls: { [control.name]: value } });
    });
  }
  return writes;
}
