// The result of parsing another tool's file, before it is matched against a camera.
import { invalid, quote, type V4l2Error } from "../../../protocol/errors.ts";
import type { Settings } from "../../../protocol/model/settings.ts";

export interface Entry {
  line: number;
  /** A control's name or label, or a key of the settings. */
  name: string;
  id?: number;
  value: string;
  /** Why the file itself shows that this entry is not a setting. */
  skipReason?: string;
  /** True if `name` is a line of the file, with its number. */
  isLine?: boolean;
  /** The control's range on the camera that the file comes from. */
  range?: [min: string, max: string];
  /** Set if a command gave the entry, and says whether the script is sure to run that command. */
  command?: "certain" | "conditional";
  /** True if `name` can only be a control. */
  isControl?: boolean;
  /** True if a small number is a position in the camera's list. */
  isPosition?: boolean;
  /** What the entry means, if that does not depend on the camera. */
  settings?: Settings;
}

/** One set of settings. */
export interface Preset {
  name?: string;
  entries: Entry[];
}

/** Returns undefined for a file in another format. The lines arrive trimmed, with runs of spaces collapsed. */
export type Reader = (lines: string[]) => Preset[] | undefined;

export function unreadable(index: number, line: string, expected: string): V4l2Error {
  return invalid(`Line ${index + 1} is not ${expected}: ${quote(line)}.`);
}

export const collapse = (line: string): string => line.replace(/\s+/g, " ").trim();

/** Names a line, or a part of one, that is not imported. */
export function skipped(line: number, text: string, skipReason: string, lastLine = line): Entry {
  const place = lastLine > line ? `lines ${line} to ${lastLine}` : `line ${line}`;
  const shown = collapse(text.replaceAll("\0", ""));
  const name = `${place}, ${shown.length > 48 ? `${shown.slice(0, 48)}…` : shown}`;
  return { line, name, value: "", skipReason, isLine: true };
}

/** Drops the presets that set nothing. Their lines go to the others, so that they are still named as left out. */
export function withSettings(presets: Preset[]): Preset[] {
  const hasSettings = ({ entries }: Preset) => entries.some(({ skipReason }) => !skipReason);
  const [first = { entries: [] }, ...others] = presets.filter(hasSettings);
  const unused = presets.flatMap((preset) => (hasSettings(preset) ? [] : preset.entries));
  return [{ ...first, entries: [...first.entries, ...unused] }, ...others];
}

export const isBlank = (line: string): boolean => /^([#;]|\/\/|$)/.test(line);
