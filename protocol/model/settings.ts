import type { InferOutput } from "valibot";
import type { settingsSchema } from "../messages/requests.ts";
import { fraction, problem, rect, sides, wide } from "./basics.ts";
import { type ControlValue, controlValue } from "./control.ts";
import {
  array,
  boolean,
  either,
  number,
  type ObjectOf,
  object,
  optional,
  type PartialOf,
  partial,
  record,
  type Shape,
  string,
} from "./shapes.ts";
import { btTimings } from "./source.ts";

/** A control's value as people give it: also a boolean, "on", a menu label, or a number as text. */
export type ControlInput = ControlValue | boolean;

/** Whatever is left out stays as it is. */
export interface Settings extends InferOutput<typeof settingsSchema> {}

export interface FormatRequest extends Pick<Settings, "format" | "width" | "height" | "field"> {}

export interface ApplyOptions {
  /** Fail, and restore, if the driver adjusts anything. */
  strict?: boolean;
  /** Predict the result and change nothing. */
  dryRun?: boolean;
  /** Go on past a setting that fails, and list it in `failed`. */
  partial?: boolean;
  /** Answer only once every position has arrived, or has stopped. */
  wait?: boolean;
}

const reported = {
  input: number,
  output: number,
  /** In hexadecimal. */
  edid: string,
  timings: btTimings,
  format: string,
  ...sides,
  field: number,
  crop: rect,
  compose: rect,
  /** By name. */
  controls: record(controlValue),
};

/** Settings in the one form in which an agent reports them. */
export const reportedSettings: Shape<Settings> = partial({ ...reported, standard: either(wide, string), fps: string });

const valuesFields = { ...reported, standard: wide, interval: fraction, fps: number };
/** Settings in one spelling, so that requested and granted can be compared. */
export interface Values extends PartialOf<typeof valuesFields> {}
const values: Shape<Values> = partial(valuesFields);

const remarks = array(object({ setting: string, reason: string }));

const applyResultFields = {
  /** Everything was granted as requested. */
  exact: boolean,
  requested: values,
  /** Read back after the last write. A dry run leaves out what it cannot predict. */
  granted: values,
  adjusted: remarks,
  /** Empty unless `partial` was set. */
  failed: array(problem),
  /** The names of the positions whose motors are still moving. For these, `granted` has the target. */
  moving: optional(array(string)),
  /** What a profile or a reset left alone on purpose. It does not count against `exact`. */
  skipped: optional(remarks),
  /** The camera's streamer was restarted to change the mode. After a dry run, it says that it would be. */
  restarted: optional(boolean),
};
/** What was asked for, what the driver granted, and why they differ. */
export interface ApplyResult extends ObjectOf<typeof applyResultFields> {}
export const applyResult: Shape<ApplyResult> = object(applyResultFields);
