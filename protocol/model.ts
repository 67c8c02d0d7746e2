// What the agent tells about a device. results.ts checks these shapes; a newer agent may add fields.
import type { Problem } from "./errors.ts";
import type { Fraction } from "./fraction.ts";
import type { Settings } from "./settings.ts";

/** A 64-bit integer: a number while that is exact, a bigint beyond. */
export type Wide = number | bigint;

export function narrow(value: bigint): Wide {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export type Queue = "capture" | "output";

export interface DeviceInfo {
  /** Survives replugging, renumbering and reboots. */
  id: string;
  path: string;
  name: string;
  /** "camera", "output", "codec" (memory-to-memory), "metadata" or "other". */
  kind: string;
  driver: string;
  bus: string;
  version: number;
  capabilities: number;
  deviceCaps: number;
  /** The first is used where a call names none. */
  queues: Queue[];
  multiplanar: boolean;
  simulated: boolean;
  /** Why the node cannot be used, and the cure. */
  problem?: Problem;
}

export interface Size {
  width: number;
  height: number;
}

export interface Rect extends Size {
  left: number;
  top: number;
}

export interface Format extends Size {
  /** The fourcc, with any trailing space. */
  format: string;
  field: number;
  colorspace: number;
  ycbcrEncoding: number;
  quantization: number;
  transferFunction: number;
  flags: number;
  planes: { bytesPerLine: number; sizeImage: number }[];
}

export type IntervalChoice =
  | { type: "discrete"; interval: Fraction }
  | { type: "stepwise" | "continuous"; min: Fraction; max: Fraction; step: Fraction };

/** A range's `intervals` are those of its largest size. */
export type SizeChoice = { intervals: IntervalChoice[] } & (
  | ({ type: "discrete" } & Size)
  | { type: "stepwise" | "continuous"; min: Size; max: Size; step: Size }
);

/** A pixel format with its sizes and their intervals, all in the driver's order. */
export interface FormatModes {
  format: string;
  description: string;
  flags: number;
  sizes: SizeChoice[];
}

export interface FrameRate {
  /** Seconds per frame, or null when the driver does not know. */
  interval: Fraction | null;
  fps: number | null;
  support: "adjustable" | "fixed" | "unsupported";
  /** What the current format and size offer. */
  intervals: IntervalChoice[];
}

export interface GrantedRate extends FrameRate {
  requested: Fraction;
  /** Whether the driver granted what was asked, within 0.04%. */
  exact: boolean;
  /** Why not, naming a mode that reaches the rate if there is one. */
  reason?: string;
}

export const SELECTION_TARGETS = [
  "crop",
  "cropDefault",
  "cropBounds",
  "nativeSize",
  "compose",
  "composeDefault",
  "composeBounds",
  "composePadded",
] as const;

export type SelectionTarget = (typeof SELECTION_TARGETS)[number];

/** Only the targets that the driver answers are present. */
export interface Selections extends Partial<Record<SelectionTarget, Rect>> {
  canCrop: boolean;
  canCompose: boolean;
  /** As in v4l2_cropcap: a pixel's height over its width, before scaling. */
  pixelAspect: Fraction;
}

/** A video input or output. */
export interface Port {
  index: number;
  name: string;
  type: number;
  capabilities: number;
  standards: Wide;
  /** V4L2_IN_ST_ names in lower case, such as "no_signal". Only the current input's are valid. */
  status: string[];
}

export interface Standard {
  id: Wide;
  name: string;
  /** The nominal frame period. */
  interval: Fraction | null;
  lines: number;
}

export interface Timings extends Size {
  /** Such as "1920x1080p60". */
  name: string;
  interlaced: boolean;
  /** The nominal frame period. */
  interval: Fraction | null;
  /** v4l2_bt_timings, under the kernel's names. */
  bt: BtTimings;
}

export type BtTimings = Record<string, number | Fraction>;

export interface Source {
  inputs: Port[];
  input: number | null;
  outputs: Port[];
  output: number | null;
  /** Those of the current input or output. */
  standards: Standard[];
  standard: Standard | null;
  timings: Timings | null;
}

/** What the current input senses. */
export interface Signal {
  present: boolean;
  status: string[];
  /** The standards that the signal may be. */
  standards: Standard[];
  timings: Timings | null;
}

/** Integers, booleans (0 or 1), bitmasks and menus (the index) are numbers. Arrays are flat. Other compounds are bytes. */
export type ControlValue = Wide | string | Wide[] | string[] | Size | Uint8Array;

export interface Control {
  id: number;
  /** v4l2-ctl's name for it. */
  name: string;
  /** The driver's name for it. */
  label: string;
  /** The name of its class. */
  group: string;
  /** "integer", "integer64", "boolean", "menu", "integerMenu", "bitmask", "button", "string", "u8", "u16", "u32", "area", "compound", or "unknown" when its query failed. */
  type: string;
  min: Wide;
  max: Wide;
  step: Wide;
  default: Wide;
  /** V4L2_CTRL_FLAG_ bits, unknown ones included. */
  flags: number;
  /** Empty unless it is an array. */
  dims: number[];
  elements: number;
  elementBytes: number;
  /** An integer menu's label is its number. */
  menu?: { index: number; label: string }[];
  /** null when it cannot be read. */
  value: ControlValue | null;
  /** The name of the automatic mode that overrides it now. */
  blockedBy?: string;
  error?: Problem;
}

export interface Lease {
  name: string;
  /** Milliseconds since 1970, by the agent's clock. */
  expires: number;
}

/** The streaming parameters beside the frame rate. */
export interface Streaming {
  highQuality: boolean;
  extendedMode: number;
  buffers: number;
}

export interface CameraState {
  /** null while the device has none, like a loopback before its producer starts. */
  format: Format | null;
  frameRate: FrameRate;
  streaming: Streaming | null;
  modes: FormatModes[];
  selections: Selections;
  source: Source;
  controls: Control[];
  lease: Lease | null;
}

/** The parts of the state that changed; `controls` has only those that did. */
export interface Change extends Partial<CameraState> {
  /** This is the whole state again, after a reconnection or a replug. */
  refreshed?: boolean;
  /** false when the camera is unplugged; `device` then comes with its return. */
  present?: boolean;
  device?: DeviceInfo;
  /** The list has changed, or the default has just been restored. */
  profiles?: Profile[];
}

export interface Profile {
  name: string;
  isDefault: boolean;
  /** What did not apply when the agent last restored it. */
  problems: string[];
}

/** Another process that has the device open. */
export interface Holder {
  pid: number;
  command: string;
  /** It has mapped the device's buffers. */
  streaming: boolean;
}

/** Its size is that of the JPEG. */
export interface Frame extends Size {
  /** What the camera delivers. */
  format: string;
  /** null for a format that the agent cannot make a picture of. */
  jpeg: Uint8Array | null;
  /** null where the driver only offers read(). */
  sequence: number | null;
  /** In seconds, from an arbitrary start. */
  timestamp: number;
}

export interface Delivery {
  /** Whole frames that arrived, per second. */
  fps: number;
  /** The standard deviation of the time between them. */
  jitterMs: number;
  frames: number;
  seconds: number;
  /** Gaps in the driver's sequence numbers. */
  dropped: number;
  /** Frames that were short, or that the driver flagged. */
  damaged: number;
}

export interface Shortfall {
  /** "exposure", "loss" or "unknown". */
  cause: string;
  message: string;
  fix?: { label: string; settings: Settings };
}

export interface Measurement extends Delivery {
  granted: number | null;
  /** Present when less than 90% of the granted rate arrives. */
  shortfall?: Shortfall;
}
