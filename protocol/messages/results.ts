// What an agent may answer.
import { identity, newToken, tokenInfo } from "../model/access.ts";
import { problem } from "../model/basics.ts";
import { control } from "../model/control.ts";
import { activity, deviceInfo, holder, lease, profile } from "../model/device.ts";
import { historyEntry } from "../model/history.ts";
import { mediaInfo } from "../model/media.ts";
import { format, formatModes, frameRate, grantedRate, intervals, mode } from "../model/modes.ts";
import { delivery, frame, measurement, rawFrame, streamStatus } from "../model/pictures.ts";
import { selections } from "../model/selections.ts";
import { applyResult, reportedSettings } from "../model/settings.ts";
import {
  anything,
  array,
  boolean,
  bytes,
  nothing,
  nullable,
  number,
  object,
  optional,
  partial,
  type Shape,
  string,
  type ValueOf,
} from "../model/shapes.ts";
import { signal, source, timings } from "../model/source.ts";
import { cameraState, change } from "../model/state.ts";
import type { Method } from "./requests.ts";

const profiles = array(profile);

export const resultShapes = {
  hello: object({
    version: number,
    abi: string,
    host: string,
    readOnly: boolean,
    identity: optional(identity),
    features: optional(array(string)),
  }),
  ping: nothing,
  devices: array(deviceInfo),
  activity: array(activity),
  tokens: array(tokenInfo),
  createToken: newToken,
  revokeToken: array(tokenInfo),
  open: object({ handle: number, topic: string, device: deviceInfo }),
  media: nullable(mediaInfo),
  close: nothing,
  ioctl: bytes,
  setParm: bytes,
  frameRate,
  setFrameRate: grantedRate,
  intervals,
  modes: array(formatModes),
  chooseMode: mode,
  format: nullable(format),
  tryFormat: format,
  selections,
  source,
  listTimings: array(timings),
  detect: signal,
  followSignal: nothing,
  edid: bytes,
  setEdid: nothing,
  controls: array(control),
  setControl: applyResult,
  resetControls: applyResult,
  move: applyResult,
  renewMove: nothing,
  stopMove: nothing,
  apply: applyResult,
  settings: reportedSettings,
  state: cameraState,
  watch: nothing,
  unwatch: nothing,
  lease,
  release: nothing,
  history: array(historyEntry),
  setOrientation: nothing,
  rename: deviceInfo,
  profiles,
  saveProfile: profiles,
  applyProfile: applyResult,
  deleteProfile: profiles,
  setDefaultProfile: profiles,
  exportProfile: string,
  importProfile: profiles,
  holders: array(holder),
  nextFrame: nullable(frame),
  nextRawFrame: nullable(rawFrame),
  snapshot: bytes,
  stopFrames: nothing,
  measure: measurement,
} satisfies Record<Method, Shape<unknown>>;

export type Result<Name extends Method> = ValueOf<(typeof resultShapes)[Name]>;

export const eventShapes = {
  devices: array(deviceInfo),
  state: cameraState,
  change,
  progress: object({ viewer: number, delivery }),
  stream: object({ viewer: number, stream: streamStatus }),
  restarting: object({}),
};

export type EventName = keyof typeof eventShapes;
export type EventData<Name extends EventName> = ValueOf<(typeof eventShapes)[Name]>;

/** A reply has an `id`; an event has a name. An error with no id is the agent's reason for closing. */
export const agentMessage = partial({
  id: number,
  result: anything,
  error: problem,
  event: string,
  topic: string,
  data: anything,
  part: bytes,
  more: boolean,
});
