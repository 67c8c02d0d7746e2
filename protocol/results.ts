// What an agent may answer. Objects are open, so that a newer agent can add fields.
import type { Problem } from "./errors.ts";
import type * as model from "./model.ts";
import type { Method } from "./requests.ts";
import type { ApplyResult, Settings } from "./settings.ts";
import {
  array,
  bigint,
  boolean,
  bytes,
  either,
  nothing,
  nullable,
  number,
  object,
  oneOf,
  optional,
  partial,
  record,
  type Shape,
  string,
  type ValueOf,
} from "./shapes.ts";

const wide = either(number, bigint);
const fraction = object({ numerator: number, denominator: number });
const sides = { width: number, height: number };
const size = object(sides);
const rect = optional(object({ ...sides, left: number, top: number }));
const discrete = oneOf("discrete");
const ranged = oneOf("stepwise", "continuous");

const problem: Shape<Problem> = object({ code: string, message: string, errno: optional(string) });

const device: Shape<model.DeviceInfo> = object({
  id: string,
  path: string,
  name: string,
  kind: string,
  driver: string,
  bus: string,
  version: number,
  capabilities: number,
  deviceCaps: number,
  queues: array(oneOf("capture", "output")),
  multiplanar: boolean,
  simulated: boolean,
  problem: optional(problem),
});

const format: Shape<model.Format> = object({
  format: string,
  ...sides,
  field: number,
  colorspace: number,
  ycbcrEncoding: number,
  quantization: number,
  transferFunction: number,
  flags: number,
  planes: array(object({ bytesPerLine: number, sizeImage: number })),
});

const intervals: Shape<model.IntervalChoice[]> = array(
  either(
    object({ type: discrete, interval: fraction }),
    object({ type: ranged, min: fraction, max: fraction, step: fraction }),
  ),
);

const modes: Shape<model.FormatModes[]> = array(
  object({
    format: string,
    description: string,
    flags: number,
    sizes: array(
      either(
        object({ type: discrete, ...sides, intervals }),
        object({ type: ranged, min: size, max: size, step: size, intervals }),
      ),
    ),
  }),
);

const rate = {
  interval: nullable(fraction),
  fps: nullable(number),
  support: oneOf("adjustable", "fixed", "unsupported"),
  intervals,
};
const frameRate: Shape<model.FrameRate> = object(rate);
const grantedRate: Shape<model.GrantedRate> = object({
  ...rate,
  requested: fraction,
  exact: boolean,
  reason: optional(string),
});

const selections: Shape<model.Selections> = object({
  crop: rect,
  cropDefault: rect,
  cropBounds: rect,
  nativeSize: rect,
  compose: rect,
  composeDefault: rect,
  composeBounds: rect,
  composePadded: rect,
  canCrop: boolean,
  canCompose: boolean,
  pixelAspect: fraction,
});

const status = array(string);
const ports = array(
  object({ index: number, name: string, type: number, capabilities: number, standards: wide, status }),
);
const standard = object({ id: wide, name: string, interval: nullable(fraction), lines: number });
const bt = record(either(number, fraction));
const timings: Shape<model.Timings> = object({
  name: string,
  ...sides,
  interlaced: boolean,
  interval: nullable(fraction),
  bt,
});
const sensed = { standards: array(standard), timings: nullable(timings) };
const source: Shape<model.Source> = object({
  inputs: ports,
  input: nullable(number),
  outputs: ports,
  output: nullable(number),
  standard: nullable(standard),
  ...sensed,
});
const signal: Shape<model.Signal> = object({ present: boolean, status, ...sensed });

const controlValue = either(wide, string, bytes, array(wide), array(string), size);
const controls: Shape<model.Control[]> = array(
  object({
    id: number,
    name: string,
    label: string,
    group: string,
    type: string,
    min: wide,
    max: wide,
    step: wide,
    default: wide,
    flags: number,
    dims: array(number),
    elements: number,
    elementBytes: number,
    menu: optional(array(object({ index: number, label: string }))),
    value: nullable(controlValue),
    blockedBy: optional(string),
    error: optional(problem),
  }),
);

const lease: Shape<model.Lease> = object({ name: string, expires: number });

const profiles: Shape<model.Profile[]> = array(object({ name: string, isDefault: boolean, problems: array(string) }));

const parts = {
  format: nullable(format),
  frameRate,
  streaming: nullable(object({ highQuality: boolean, extendedMode: number, buffers: number })),
  modes,
  selections,
  source,
  controls,
  lease: nullable(lease),
};
const state: Shape<model.CameraState> = object(parts);
const change: Shape<model.Change> = partial({ ...parts, refreshed: boolean, present: boolean, device, profiles });

const shared = {
  format: string,
  ...sides,
  field: number,
  timings: bt,
  crop: rect,
  compose: rect,
  controls: record(controlValue),
};
const values = partial({ ...shared, input: number, output: number, standard: wide, interval: fraction, fps: number });
const settings: Shape<Settings> = partial({
  ...shared,
  input: number,
  output: number,
  standard: either(wide, string),
  fps: string,
});
const applied: Shape<ApplyResult> = object({
  exact: boolean,
  requested: values,
  granted: values,
  adjusted: array(object({ setting: string, reason: string })),
  failed: array(problem),
});

const holders: Shape<model.Holder[]> = array(object({ pid: number, command: string, streaming: boolean }));
const frame: Shape<model.Frame> = object({
  format: string,
  ...sides,
  jpeg: nullable(bytes),
  sequence: nullable(number),
  timestamp: number,
});
const delivery = { fps: number, jitterMs: number, frames: number, seconds: number, dropped: number, damaged: number };
const shortfall = object({ cause: string, message: string, fix: optional(object({ label: string, settings })) });
const measurement: Shape<model.Measurement> = object({
  ...delivery,
  granted: nullable(number),
  shortfall: optional(shortfall),
});

export const resultShapes = {
  hello: object({ version: number, abi: string, host: string, readOnly: boolean }),
  ping: nothing,
  devices: array(device),
  open: object({ handle: number, topic: string, device }),
  close: nothing,
  ioctl: bytes,
  setParm: bytes,
  frameRate,
  setFrameRate: grantedRate,
  intervals,
  modes,
  chooseMode: object({ format: string, ...sides, fps: optional(object({ interval: fraction })) }),
  format: nullable(format),
  tryFormat: format,
  selections,
  source,
  listTimings: array(timings),
  detect: signal,
  controls,
  setControl: applied,
  resetControls: applied,
  apply: applied,
  settings,
  state,
  watch: nothing,
  unwatch: nothing,
  lease,
  release: nothing,
  profiles,
  saveProfile: profiles,
  applyProfile: applied,
  deleteProfile: profiles,
  setDefaultProfile: profiles,
  exportProfile: string,
  importProfile: profiles,
  holders,
  nextFrame: nullable(frame),
  stopFrames: nothing,
  measure: measurement,
} satisfies Record<Method, Shape<unknown>>;

export type Result<Name extends Method> = ValueOf<(typeof resultShapes)[Name]>;

export const eventShapes = {
  devices: array(device),
  state,
  change,
  progress: object({ viewer: number, delivery: object(delivery) }),
};

export type EventName = keyof typeof eventShapes;
export type EventData<Name extends EventName> = ValueOf<(typeof eventShapes)[Name]>;

/** A reply has an `id`; an event has a name. An error with no id is the agent's reason for closing. */
export const agentMessage: Shape<{
  id?: number;
  result?: unknown;
  error?: Problem;
  event?: string;
  topic?: string;
  data?: unknown;
}> = partial({ id: number, error: problem, event: string, topic: string });
