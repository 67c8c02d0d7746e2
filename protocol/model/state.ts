import { control } from "./control.ts";
import { deviceInfo, holder, lease, profile } from "./device.ts";
import { format, formatModes, frameRate, streaming } from "./modes.ts";
import { orientation, streamStatus } from "./pictures.ts";
import { selections } from "./selections.ts";
import {
  array,
  boolean,
  nullable,
  type ObjectOf,
  object,
  optional,
  type PartialOf,
  partial,
  type Shape,
  string,
} from "./shapes.ts";
import { digitalSignal, source } from "./source.ts";

const parts = {
  /** null while the device has none, like a loopback before its producer starts. */
  format: nullable(format),
  frameRate,
  streaming: nullable(streaming),
  modes: array(formatModes),
  selections,
  source,
  /** null unless the current input can sense timings. Older agents do not report it. */
  signal: optional(nullable(digitalSignal)),
  /** The agent's own stream sets the input to the timings of its signal. */
  followsSignal: optional(boolean),
  controls: array(control),
  lease: nullable(lease),
  /** Older agents do not report it. */
  stream: optional(streamStatus),
  /** The other program that is streaming the camera, or null. Its `pid` is 0 if the agent cannot tell which it is. */
  streamer: optional(nullable(holder)),
  /** The agent can change the mode of a busy camera, by restarting its streamer. */
  hasRestartHook: optional(boolean),
  /** How the page turns its view of this camera. Pictures themselves are turned only on request. */
  orientation: optional(orientation),
};
/** Everything that a watcher knows about a camera. */
export interface CameraState extends ObjectOf<typeof parts> {}
export const cameraState: Shape<CameraState> = object(parts);

const changeFields = {
  ...parts,
  /** This is the whole state again, after a reconnection or a replug. */
  refreshed: boolean,
  /** False when the camera is unplugged. When it is plugged in again, the change includes `device`. */
  present: boolean,
  /** It also comes alone, when the camera has been renamed. */
  device: deviceInfo,
  /** The list has changed, or the default has just been restored. */
  profiles: array(profile),
  /** Who made the change. It is absent if another program did, or if the change happened by itself. */
  by: string,
};
/** The parts of the state that changed; `controls` has only those that did. */
export interface Change extends PartialOf<typeof changeFields> {}
export const change: Shape<Change> = partial(changeFields);
