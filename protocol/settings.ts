import type { Problem } from "./errors.ts";
import type { Fraction } from "./fraction.ts";
import type { BtTimings, ControlValue, Rect, Wide } from "./model.ts";
import type { Rate } from "./rate.ts";

/** A control's value as people give it: also a boolean, "on", a menu label, or a number as text. */
export type ControlInput = ControlValue | boolean;

export interface FormatRequest {
  /** A fourcc, or "any" for one that reaches the size and rate. */
  format?: string;
  width?: number;
  height?: number;
  field?: number;
}

/** Whatever is left out stays as it is. */
export interface Settings extends FormatRequest {
  /** An index or a name. */
  input?: number | string;
  output?: number | string;
  /** A name such as "PAL", or a v4l2_std_id. */
  standard?: Wide | string;
  /** A name such as "1280x720p60", an index into the list, or v4l2_bt_timings. */
  timings?: number | string | BtTimings;
  crop?: Partial<Rect> | "default";
  compose?: Partial<Rect> | "default";
  fps?: Rate;
  /** By name or id. */
  controls?: Record<string, ControlInput>;
}

export interface ApplyOptions {
  /** Fail, and restore, if the driver adjusts anything. */
  strict?: boolean;
  /** Predict the result and change nothing. */
  dryRun?: boolean;
  /** Go on past a setting that fails, and list it in `failed`. */
  partial?: boolean;
}

/** Settings in one spelling, so that requested and granted can be compared. */
export interface Values extends FormatRequest {
  input?: number;
  output?: number;
  standard?: Wide;
  timings?: BtTimings;
  crop?: Rect;
  compose?: Rect;
  interval?: Fraction;
  fps?: number;
  /** By name. */
  controls?: Record<string, ControlValue>;
}

export interface ApplyResult {
  /** Everything was granted as requested. */
  exact: boolean;
  requested: Values;
  /** Read back after the last write. A dry run leaves out what it cannot predict. */
  granted: Values;
  adjusted: { setting: string; reason: string }[];
  /** Empty unless `partial` was set. */
  failed: Problem[];
}
