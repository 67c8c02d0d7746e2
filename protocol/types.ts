// The public types of the library and of the protocol.
export type { Fraction } from "./fraction.ts";
export type {
  BtTimings,
  CameraState,
  Change,
  Control,
  ControlValue,
  Delivery,
  DeviceInfo,
  Format,
  FormatModes,
  Frame,
  FrameRate,
  GrantedRate,
  Holder,
  IntervalChoice,
  Lease,
  Measurement,
  Port,
  Profile,
  Queue,
  Rect,
  Selections,
  SelectionTarget,
  Shortfall,
  Signal,
  Size,
  SizeChoice,
  Source,
  Standard,
  Streaming,
  Timings,
  Wide,
} from "./model.ts";
export type { Mode, ModeWish } from "./modes.ts";
export type { Rate } from "./rate.ts";
export type { Scaling } from "./scaling.ts";
export type { ApplyOptions, ApplyResult, ControlInput, FormatRequest, Settings, Values } from "./settings.ts";
export type { Transport } from "./transport.ts";
