import { fraction, sides, size } from "./basics.ts";
import {
  array,
  boolean,
  either,
  nullable,
  number,
  type ObjectOf,
  object,
  oneOf,
  optional,
  type Shape,
  string,
  type ValueOf,
} from "./shapes.ts";

const formatFields = {
  /** The fourcc, with any trailing space. */
  format: string,
  ...sides,
  field: number,
  colorspace: number,
  ycbcrEncoding: number,
  quantization: number,
  transferFunction: number,
  flags: number,
  planes: array(object({ bytesPerLine: number, sizeImage: number })),
};
/** The pixel format and size of a queue. */
export interface Format extends ObjectOf<typeof formatFields> {}
export const format: Shape<Format> = object(formatFields);

const discrete = oneOf("discrete");
const ranged = oneOf("stepwise", "continuous");

const intervalChoice = either(
  object({ type: discrete, interval: fraction }),
  object({ type: ranged, min: fraction, max: fraction, step: fraction }),
);
export type IntervalChoice = ValueOf<typeof intervalChoice>;

export const intervals = array<IntervalChoice>(intervalChoice);

const sizeChoice = either(
  object({ type: discrete, ...sides, intervals }),
  object({ type: ranged, min: size, max: size, step: size, intervals }),
);
/** A range's `intervals` are those of its largest size. */
export type SizeChoice = ValueOf<typeof sizeChoice>;

const formatModesFields = {
  format: string,
  description: string,
  flags: number,
  sizes: array<SizeChoice>(sizeChoice),
};
/** A pixel format with its sizes and their intervals, all in the driver's order. */
export interface FormatModes extends ObjectOf<typeof formatModesFields> {}
export const formatModes: Shape<FormatModes> = object(formatModesFields);

const modeFields = { format: string, ...sides, fps: optional(object({ interval: fraction })) };
/** A mode in the form that `apply` takes. */
export interface Mode extends ObjectOf<typeof modeFields> {}
export const mode: Shape<Mode> = object(modeFields);

const rateFields = {
  /** Seconds per frame, or null when the driver does not know. */
  interval: nullable(fraction),
  fps: nullable(number),
  support: oneOf("adjustable", "fixed", "unsupported"),
  /** What the current format and size offer. */
  intervals,
};
/** The rate that a camera is set to, which may be more than it delivers. */
export interface FrameRate extends ObjectOf<typeof rateFields> {}
export const frameRate: Shape<FrameRate> = object(rateFields);

const grantedRateFields = {
  ...rateFields,
  requested: fraction,
  /** Whether the driver granted what was asked, within 0.04%. */
  exact: boolean,
  /** Why the rate was not granted, with a mode that reaches it if there is one, or that the exposure was reduced. */
  reason: optional(string),
};
/** What `setFrameRate` returns. */
export interface GrantedRate extends ObjectOf<typeof grantedRateFields> {}
export const grantedRate: Shape<GrantedRate> = object(grantedRateFields);

const streamingFields = { highQuality: boolean, extendedMode: number, buffers: number };
/** The streaming parameters beside the frame rate. */
export interface Streaming extends ObjectOf<typeof streamingFields> {}
export const streaming: Shape<Streaming> = object(streamingFields);
