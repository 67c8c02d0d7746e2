// Converts another tool's settings to those that this camera has.

import { hasCode, invalid, quote, toProblem, V4l2Error } from "../../../protocol/errors.ts";
import { type Control, type ControlValue, isPrivateControl } from "../../../protocol/model/control.ts";
import type { Settings } from "../../../protocol/model/settings.ts";
import { cutFraction, cutNote } from "../../../protocol/node/flags/fractions.ts";
import { controlKeyText, matchControl } from "../../../protocol/text/control-names.ts";
import { snakeName } from "../../../protocol/text/names.ts";
import { isCommand, locksControl } from "../../camera/controls/kinds.ts";
import { parseControlValue } from "../../camera/controls/values.ts";
import type { DriverState } from "../../camera/state.ts";
import { equal } from "../../common/equal.ts";
import { isInternal, wrapError } from "../../common/errors.ts";
import { modeSettings } from "./mode.ts";
import { type Entry, type Preset, skipped } from "./preset.ts";

const NOT_ON_CAMERA = "the camera lacks it";

/** uvcdynctrl and cameractrls use other names for the LED controls. */
const standardLedName = (name: string) => name.replace(/^(logitech_)?led1[_ ]/i, "led_");

/** A standard id means the same on every driver. A driver's private id is trusted only if the name matches too. */
function controlOf({ id, name }: Entry, controls: Control[]): Control | undefined {
  if (id === undefined || isPrivateControl(id)) {
    const named = controls.filter((control) => control.name === snakeName(name));
    return (
      named.find((control) => control.id === id) ??
      matchControl(name, controls) ??
      matchControl(standardLedName(name), controls)
    );
  }
  return controls.find((control) => control.id === id);
}

function settingFrom(control: Control, { value }: Entry): ControlValue {
  if (value.includes("\ufffd")) throw invalid(`The value of ${control.name} is not valid UTF-8.`);
  return parseControlValue(control, /^default$/i.test(value) && control.type !== "string" ? control.default : value);
}

function skipReasonOf(control: Control, { value }: Entry): string | undefined {
  if (control.kind === "reading") return "a reading, not a setting";
  if (isCommand(control)) return "an action or a motion, not a setting";
  if (control.type === "unknown") return "the camera does not answer for it";
  return control.type === "boolean" && /^[2-9]$/.test(value) ? `the camera lacks the value ${value}` : undefined;
}

/** A number means something else on a camera with another range. */
function rangeNote({ name, type, min, max }: Control, { range }: Entry, value: ControlValue): string | undefined {
  if (type !== "integer") return undefined;
  const here = `${min} to ${max}`;
  const there = range?.join(" to ") ?? here;
  if (there !== here)
    return `The file comes from a camera with another range for ${name}: ${there}, where this one has ${here}.`;
  const isOutside = typeof value === "number" && (value < min || value > max);
  return isOutside ? `${name} is ${value}, which is outside this camera's range of ${here}.` : undefined;
}

export const leftOutText = ({ name, isLine }: Entry, why?: string): string =>
  `${isLine ? name : name.slice(0, 64)}: ${why}`;

export interface Converted {
  settings: Settings;
  leftOut: string[];
  notes: string[];
}

/** A mistake in the file throws an error with its line number. A setting that the camera lacks is only left out. */
export function convertPreset({ entries }: Preset, state: DriverState, driver: string): Converted {
  const leftOut = new Set<string>();
  const leaveOut = (entry: Entry, why: string) => leftOut.add(leftOutText(entry, why));
  const notes = new Set<string>();
  const chosen = new Map<string, { entry: Entry; value: unknown; control?: Control }>();

  function choose(key: string, entry: Entry, value: unknown, control?: Control): void {
    const earlier = chosen.get(key);
    if (!earlier || equal(earlier.value, value)) return void chosen.set(key, { entry, value, control });
    // In a script the last value wins, as it does on the camera.
    if (entry.command === "certain" || (earlier.entry.command && !entry.command)) {
      const isArea = key === "crop" || key === "compose";
      const { line, name, value: old } = earlier.entry;
      if (!isArea) leaveOut(skipped(line, `${name}=${old}`, ""), `line ${entry.line} sets it again`);
      return void chosen.set(key, { entry, control, value: isArea ? Object.assign({}, earlier.value, value) : value });
    }
    const twice = `${control?.name ?? key} is ${quote(entry.value)} here, and ${quote(earlier.entry.value)}`;
    throw new V4l2Error("AMBIGUOUS", `${twice} in line ${earlier.entry.line}. Keep one.`);
  }

  function addEntry(entry: Entry): unknown {
    if (entry.skipReason) return leaveOut(entry, entry.skipReason);
    if (entry.command === "conditional")
      notes.add(`Line ${entry.line} runs under a condition, which is taken to hold.`);
    const control = entry.command && !entry.isControl ? undefined : controlOf(entry, state.controls);
    if (!control) {
      const mode = entry.id === undefined && !entry.isControl ? modeSettings(entry, state) : undefined;
      if (!mode) return leaveOut(entry, NOT_ON_CAMERA);
      return Object.entries(mode).map(([key, value]) => choose(key, entry, value));
    }
    const whole = entry.command && cutFraction(control, entry.value);
    if (whole) {
      notes.add(cutNote(control.name, entry.value, whole));
      return addEntry({ ...entry, value: whole });
    }
    const skipReason = skipReasonOf(control, entry);
    if (skipReason) return leaveOut(entry, skipReason);
    try {
      return choose(controlKeyText(control), entry, settingFrom(control, entry), control);
    } catch (error) {
      const isWellFormed = hasCode(error, "NOT_FOUND") || /^\d+$/.test(entry.value);
      if (isInternal(error) || !control.menu || !isWellFormed || hasCode(error, "AMBIGUOUS")) throw error;
      return leaveOut(entry, `the camera lacks the entry ${quote(entry.value)}`);
    }
  }

  for (const entry of entries) {
    try {
      addEntry(entry);
    } catch (error) {
      throw wrapError(error, { message: `Line ${entry.line}: ${toProblem(error).message}` });
    }
  }
  const [mode, controls]: [Record<string, unknown>, Record<string, ControlValue>] = [{}, {}];
  for (const [key, { entry, value, control }] of chosen) {
    const lockingMode = [...chosen.values()].find(
      (other) => control && other.control && locksControl(driver, other.control, other.value as ControlValue, control),
    );
    const note = control && !lockingMode && rangeNote(control, entry, value as ControlValue);
    if (note) notes.add(note);
    if (lockingMode) leaveOut(entry, `${lockingMode.control?.name} sets it`);
    else if (control) controls[key] = value as ControlValue;
    else mode[key] = value;
  }
  return { settings: { ...mode, controls }, leftOut: [...leftOut], notes: [...notes] };
}
