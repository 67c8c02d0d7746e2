// Makes of another tool's settings those that this camera has.
import { fromProblem, hasCode, invalid, quote, toProblem, V4l2Error } from "../../../protocol/errors.ts";
import { type Control, type ControlValue, isPrivateControl } from "../../../protocol/model/control.ts";
import type { Settings } from "../../../protocol/model/settings.ts";
import { controlKeyText, matchControl } from "../../../protocol/text/control-names.ts";
import { snakeName } from "../../../protocol/text/names.ts";
import { isCommand, locksControl } from "../../camera/controls/kinds.ts";
import { parseControlValue } from "../../camera/controls/values.ts";
import type { DriverState } from "../../camera/state.ts";
import { equal } from "../../common/equal.ts";
import { modeSettings } from "./mode.ts";
import type { Entry, Sheet } from "./sheet.ts";

const LACKED = "the camera lacks it";

/** uvcdynctrl and cameractrls call the LED's controls so. */
const ownName = (name: string) => name.replace(/^(logitech_)?led1[_ ]/i, "led_");

/** A standard id means the same on every driver, and a driver's own only together with its name. */
function controlOf({ id, name }: Entry, controls: Control[]): Control | undefined {
  if (id === undefined || isPrivateControl(id)) {
    const named = controls.filter((control) => control.name === snakeName(name));
    return (
      named.find((control) => control.id === id) ??
      matchControl(name, controls) ??
      matchControl(ownName(name), controls)
    );
  }
  return controls.find((control) => control.id === id);
}

function settingFrom(control: Control, { value }: Entry): ControlValue {
  if (value.includes("\ufffd")) throw invalid(`The value of ${control.name} is not valid UTF-8.`);
  return parseControlValue(control, /^default$/i.test(value) && control.type !== "string" ? control.default : value);
}

function flawOf(control: Control, { value }: Entry): string | undefined {
  if (control.kind === "reading") return "a reading, not a setting";
  if (isCommand(control)) return "an action or a motion, not a setting";
  if (control.type === "unknown") return "the camera does not answer for it";
  return control.type === "boolean" && /^[2-9]$/.test(value) ? `the camera lacks the value ${value}` : undefined;
}

/** What is wrong in the file is an error with its line. What the camera lacks is only left out. */
export function fitSheet({ entries }: Sheet, state: DriverState, driver: string): [Settings, leftOut: string[]] {
  const leftOut = new Set<string>();
  const leave = ({ name }: Entry, why: string) => leftOut.add(`${name.slice(0, 64)}: ${why}`);
  const chosen = new Map<string, { entry: Entry; value: unknown; control?: Control }>();

  function choose(key: string, entry: Entry, value: unknown, control?: Control): void {
    const earlier = chosen.get(key);
    if (!earlier || equal(earlier.value, value)) return void chosen.set(key, { entry, value, control });
    const twice = `${control?.name ?? key} is ${quote(entry.value)} here, and ${quote(earlier.entry.value)}`;
    throw new V4l2Error("AMBIGUOUS", `${twice} in line ${earlier.entry.line}. Keep one.`);
  }

  function take(entry: Entry): unknown {
    if (entry.flaw) return leave(entry, entry.flaw);
    const control = controlOf(entry, state.controls);
    if (!control) {
      const mode = entry.id === undefined ? modeSettings(entry, state) : undefined;
      if (!mode) return leave(entry, LACKED);
      return Object.entries(mode).map(([key, value]) => choose(key, entry, value));
    }
    const flaw = flawOf(control, entry);
    if (flaw) return leave(entry, flaw);
    try {
      return choose(controlKeyText(control), entry, settingFrom(control, entry), control);
    } catch (error) {
      const isWellFormed = hasCode(error, "NOT_FOUND") || /^\d+$/.test(entry.value);
      if (!control.menu || !isWellFormed || hasCode(error, "AMBIGUOUS")) throw error;
      return leave(entry, `the camera lacks the entry ${quote(entry.value)}`);
    }
  }

  for (const entry of entries) {
    try {
      take(entry);
    } catch (error) {
      const problem = toProblem(error);
      throw fromProblem({ ...problem, message: `Line ${entry.line}: ${problem.message}` });
    }
  }
  const [mode, controls]: [Record<string, unknown>, Record<string, ControlValue>] = [{}, {}];
  for (const [key, { entry, value, control }] of chosen) {
    const ruler = [...chosen.values()].find(
      (other) => control && other.control && locksControl(driver, other.control, other.value as ControlValue, control),
    );
    if (ruler) leave(entry, `${ruler.control?.name} sets it`);
    else if (control) controls[key] = value as ControlValue;
    else mode[key] = value;
  }
  return [{ ...mode, controls }, [...leftOut]];
}
