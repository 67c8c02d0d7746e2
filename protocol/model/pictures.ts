import { sides, size } from "./basics.ts";
import { reportedSettings } from "./settings.ts";
import {
  array,
  boolean,
  bytes,
  nullable,
  number,
  type ObjectOf,
  object,
  oneOf,
  optional,
  type Shape,
  string,
} from "./shapes.ts";

/** The name of the other program that the frames come from. It is absent if they come from the camera itself. */
const source = optional(string);

const frameFields = {
  /** What the camera delivers. */
  format: string,
  ...sides,
  /** null for a format that the agent cannot make a picture of. */
  jpeg: nullable(bytes),
  /** null where the driver only offers read(). */
  sequence: nullable(number),
  /** In seconds, from an arbitrary start. */
  timestamp: number,
  source,
};
/** Its size is that of the JPEG. */
export interface Frame extends ObjectOf<typeof frameFields> {}
export const frame: Shape<Frame> = object(frameFields);

const orientationFields = {
  /** Clockwise, in degrees. */
  rotate: oneOf(0, 90, 180, 270),
  /** Left and right are swapped, after the rotation. */
  mirror: boolean,
};
/** How a camera's picture must be turned to look upright. */
export interface Orientation extends ObjectOf<typeof orientationFields> {}
export const orientation: Shape<Orientation> = object(orientationFields);

const rawFrameFields = {
  format: string,
  ...sides,
  /** This buffer's V4L2_FIELD_. */
  field: number,
  /** The driver's bytes, with its buffers one after the other. */
  data: bytes,
  /** Bytes from one row to the next in the first buffer; 0 for a compressed format. */
  stride: number,
  /** Where each of the driver's buffers lies in `data`. Only multi-planar formats have several. */
  planes: array(object({ offset: number, length: number, stride: number })),
  sequence: frameFields.sequence,
  /** The driver's, in seconds. */
  timestamp: number,
  /** The frame is too short, truncated, or flagged by the driver. */
  damaged: boolean,
  /** The driver has flagged it as an error. */
  flagged: boolean,
  /** How many frames before this one were lost because the link or the client was too slow. */
  lost: number,
  /** How many frames the driver dropped before this one. */
  dropped: number,
  /** The stream was started again before this one, after a change of settings or a stall. */
  restarted: boolean,
};
/** One frame in the driver's own format. */
export interface RawFrame extends ObjectOf<typeof rawFrameFields> {}
export const rawFrame: Shape<RawFrame> = object(rawFrameFields);

export const STREAM_STATES = ["idle", "starting", "settling", "running", "stalled", "no-signal", "paused"] as const;
export type StreamState = (typeof STREAM_STATES)[number];

const streamStatusFields = {
  // A newer agent may have more states.
  state: string as Shape<StreamState>,
  /** Why it is stalled, paused or without a signal, or the error that ended it. */
  reason: optional(string),
  /** The size of the JPEGs that the camera is sending, if that is not the size of its mode. */
  frameSize: optional(size),
  source,
};
/** What the agent's own stream of a camera is doing. */
export interface StreamStatus extends ObjectOf<typeof streamStatusFields> {}
export const streamStatus: Shape<StreamStatus> = object(streamStatusFields);

const deliveryFields = {
  /** Whole frames that arrived, per second. */
  fps: number,
  /** The standard deviation of the time between them. */
  jitterMs: number,
  frames: number,
  seconds: number,
  /** Gaps in the driver's sequence numbers. */
  dropped: number,
  /** Frames that were short or cut, or that the driver flagged. */
  damaged: number,
  source,
};
/** What has arrived so far in a measurement. */
export interface Delivery extends ObjectOf<typeof deliveryFields> {}
export const delivery: Shape<Delivery> = object(deliveryFields);

const shortfallFields = {
  /** "exposure", "loss" or "unknown". */
  cause: string,
  message: string,
  fix: optional(object({ label: string, settings: reportedSettings })),
};
/** The likely reason why fewer frames arrive than were granted. */
export interface Shortfall extends ObjectOf<typeof shortfallFields> {}
const shortfall: Shape<Shortfall> = object(shortfallFields);

const measurementFields = {
  ...deliveryFields,
  granted: nullable(number),
  /** Present when less than 90% of the granted rate arrives. */
  shortfall: optional(shortfall),
};
/** What `measure` returns. */
export interface Measurement extends ObjectOf<typeof measurementFields> {}
export const measurement: Shape<Measurement> = object(measurementFields);
