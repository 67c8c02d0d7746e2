// The public types of the library and of the protocol.
export type { Identity, NewToken, Role, TokenInfo } from "./model/access.ts";
export type { Fraction, Problem, Rect, Size, Wide } from "./model/basics.ts";
export type { Control, ControlValue } from "./model/control.ts";
export type { Activity, DeviceInfo, Holder, Lease, Profile, Queue } from "./model/device.ts";
export type { HistoryEntry, HistoryValue } from "./model/history.ts";
export type { MediaInfo } from "./model/media.ts";
export type {
  Format,
  FormatModes,
  FrameRate,
  GrantedRate,
  IntervalChoice,
  Mode,
  SizeChoice,
  Streaming,
} from "./model/modes.ts";
export type {
  Delivery,
  Frame,
  Measurement,
  Orientation,
  RawFrame,
  Shortfall,
  StreamState,
  StreamStatus,
} from "./model/pictures.ts";
export type { Scaling, Selections, SelectionTarget } from "./model/selections.ts";
export type { ApplyOptions, ApplyResult, ControlInput, FormatRequest, Settings, Values } from "./model/settings.ts";
export type { BtTimings, DigitalSignal, Port, Signal, Source, Standard, Timings } from "./model/source.ts";
export type { CameraState, Change } from "./model/state.ts";
export type { ModeWish } from "./video/modes.ts";
export type { Rate } from "./video/rate.ts";
export type { Transport } from "./wire/transport.ts";
