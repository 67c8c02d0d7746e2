// What the readers of other tools' files give, before any camera is asked.
import { invalid, quote, type V4l2Error } from "../../../protocol/errors.ts";

export interface Entry {
  line: number;
  /** A control's name or label, or a key of the settings. */
  name: string;
  id?: number;
  value: string;
  /** The file itself says that this is no setting, in these words. */
  flaw?: string;
}

/** One set of settings. */
export interface Sheet {
  name?: string;
  entries: Entry[];
}

/** Gives undefined for a file that is not in its format. The lines are trimmed, with single spaces. */
export type Reader = (lines: string[]) => Sheet[] | undefined;

export function unreadable(index: number, line: string, expected: string): V4l2Error {
  return invalid(`Line ${index + 1} is not ${expected}: ${quote(line)}.`);
}

export const isBlank = (line: string): boolean => /^([#;]|\/\/|$)/.test(line);
