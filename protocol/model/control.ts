import { problem, size, wide } from "./basics.ts";
import {
  array,
  bytes,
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

export const controlValue = either(wide, string, bytes, array(wide), array(string), size);
/**
 * Integers, booleans (0 or 1), bitmasks and menus (the index) are numbers. Arrays are flat. Other compounds are bytes.
 */
export type ControlValue = ValueOf<typeof controlValue>;

const controlFields = {
  id: number,
  /** v4l2-ctl's name for it. */
  name: string,
  /** The driver's name for it. */
  label: string,
  /** The name of its class. */
  group: string,
  /**
   * "integer", "integer64", "boolean", "menu", "integerMenu", "bitmask", "button", "string", "u8", "u16", "u32",
   * "area", "compound", or "unknown" when its query failed.
   */
  type: string,
  /**
   * "value"; "automatic", a mode that takes over others; "position", which takes time to arrive; "motion", a speed that
   * holds until it is set to 0; "action", which happens once; or "reading", which the device sets. Older agents give
   * none.
   */
  kind: optional(string),
  /** "exposure", "focus", "colour" or "framing", if it serves one of them. Older agents give none. */
  purpose: optional(string),
  /** For an automatic mode: the names of the controls that it can take over, as far as they are known. */
  governs: optional(array(string)),
  /** The name of the control with which it shares a motor or a USB control. */
  partner: optional(string),
  /** For a control that is not the video node's own: the path of its sub-device, or "vendor". */
  origin: optional(string),
  min: wide,
  max: wide,
  step: wide,
  default: wide,
  /** V4L2_CTRL_FLAG_ bits, unknown ones included. */
  flags: number,
  /** Empty unless it is an array. */
  dims: array(number),
  elements: number,
  elementBytes: number,
  /** An integer menu's label is its number. */
  menu: optional(array(object({ index: number, label: string }))),
  /** null when it cannot be read. */
  value: nullable(controlValue),
  /** For a value that cannot be read: what this agent last sent since the camera was plugged in. */
  lastSent: optional(number),
  /** For a position that is on its way: where to. `value` is where it is now. */
  movingTo: optional(number),
  /** The name of the automatic mode that overrides it now. */
  blockedBy: optional(string),
  error: optional(problem),
};
/** One control of a camera, such as brightness, with its range and its value. */
export interface Control extends ObjectOf<typeof controlFields> {}
export const control: Shape<Control> = object(controlFields);

/** A driver's own controls are numbered from 0x1000 within their class, and mean something else on another driver. */
export const isPrivateControl = (id: number) => id % 0x1_0000 >= 0x1000;
