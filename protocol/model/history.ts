import {
  either,
  nullable,
  number,
  type ObjectOf,
  object,
  optional,
  type Shape,
  string,
  type ValueOf,
} from "./shapes.ts";

const historyValue = nullable(either(number, string));
/** A value for people to read, such as 140, "Manual Mode" or "MJPG 1280x720". It is null if there is none. */
export type HistoryValue = ValueOf<typeof historyValue>;

const historyEntryFields = {
  /** Milliseconds since 1970, by the agent's clock. */
  time: number,
  /** Who made the change. It is absent if another program did, or if a lease ran out. */
  by: optional(string),
  /** A control's name, or a word such as "format", "fps", "crop", "lease" or "label". */
  setting: string,
  old: historyValue,
  new: historyValue,
};
/** One change of one setting. */
export interface HistoryEntry extends ObjectOf<typeof historyEntryFields> {}
export const historyEntry: Shape<HistoryEntry> = object(historyEntryFields);
