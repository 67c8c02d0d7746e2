import { fraction, sides, wide } from "./basics.ts";
import {
  array,
  boolean,
  either,
  nullable,
  number,
  type ObjectOf,
  object,
  oneOf,
  record,
  type Shape,
  string,
  type ValueOf,
} from "./shapes.ts";

const portFields = {
  index: number,
  name: string,
  type: number,
  capabilities: number,
  standards: wide,
  /** V4L2_IN_ST_ names in lower case, such as "no_signal". Only the current input's are valid. */
  status: array(string),
};
/** A video input or output. */
export interface Port extends ObjectOf<typeof portFields> {}
const port: Shape<Port> = object(portFields);

const standardFields = {
  id: wide,
  name: string,
  /** The nominal frame period. */
  interval: nullable(fraction),
  lines: number,
};
export interface Standard extends ObjectOf<typeof standardFields> {}
const standard: Shape<Standard> = object(standardFields);

export const btTimings = record(either(number, fraction));
export type BtTimings = ValueOf<typeof btTimings>;

const timingsFields = {
  /** Such as "1920x1080p60". */
  name: string,
  ...sides,
  interlaced: boolean,
  /** The nominal frame period. */
  interval: nullable(fraction),
  /** v4l2_bt_timings, under the kernel's names. */
  bt: btTimings,
};
export interface Timings extends ObjectOf<typeof timingsFields> {}
export const timings: Shape<Timings> = object(timingsFields);

const sourceFields = {
  inputs: array(port),
  input: nullable(number),
  outputs: array(port),
  output: nullable(number),
  /** Those of the current input or output. */
  standards: array(standard),
  standard: nullable(standard),
  timings: nullable(timings),
};
/** A device's inputs, outputs, analogue standards and digital timings. */
export interface Source extends ObjectOf<typeof sourceFields> {}
export const source: Shape<Source> = object(sourceFields);

const signalFields = {
  present: boolean,
  status: array(string),
  /** The standards that the signal may be. */
  standards: array(standard),
  timings: nullable(timings),
};
/** What the current input senses. */
export interface Signal extends ObjectOf<typeof signalFields> {}
export const signal: Shape<Signal> = object(signalFields);

const digitalSignalFields = {
  status: oneOf("locked", "none", "unstable", "out-of-range"),
  /** What the source sends. It is null unless the status is "locked". */
  timings: nullable(timings),
  /** The source sends another size or rate than the input is set to. */
  differs: boolean,
};
/** The signal on an input that has timings, such as HDMI. */
export interface DigitalSignal extends ObjectOf<typeof digitalSignalFields> {}
export const digitalSignal: Shape<DigitalSignal> = object(digitalSignalFields);
