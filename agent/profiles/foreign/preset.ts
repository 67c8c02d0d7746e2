// The result of parsing another tool's file, before it is matched against a camera.
import { invalid, quote, type V4l2Error } from "../../../protocol/errors.ts";

export interface Entry {
  line: number;
  /** A control's name or label, or a key of the settings. */
  name: string;
  id?: number;
  value: string;
  /** Why the file itself shows that this entry is not a setting. */
  skipReason?: string;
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

export const isBlank = (line: string): boolean => /^([#;]|\/\/|$)/.test(line);
