import { sides } from "./basics.ts";
import { reportedSettings } from "./settings.ts";
import { bytes, nullable, number, type ObjectOf, object, optional, type Shape, string } from "./shapes.ts";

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
};
/** Its size is that of the JPEG. */
export interface Frame extends ObjectOf<typeof frameFields> {}
export const frame: Shape<Frame> = object(frameFields);

const deliveryFields = {
  /** Whole frames that arrived, per second. */
  fps: number,
  /** The standard deviation of the time between them. */
  jitterMs: number,
  frames: number,
  seconds: number,
  /** Gaps in the driver's sequence numbers. */
  dropped: number,
  /** Frames that were short, or that the driver flagged. */
  damaged: number,
};
export interface Delivery extends ObjectOf<typeof deliveryFields> {}
export const delivery: Shape<Delivery> = object(deliveryFields);

const shortfallFields = {
  /** "exposure", "loss" or "unknown". */
  cause: string,
  message: string,
  fix: optional(object({ label: string, settings: reportedSettings })),
};
export interface Shortfall extends ObjectOf<typeof shortfallFields> {}
const shortfall: Shape<Shortfall> = object(shortfallFields);

const measurementFields = {
  ...deliveryFields,
  granted: nullable(number),
  /** Present when less than 90% of the granted rate arrives. */
  shortfall: optional(shortfall),
};
export interface Measurement extends ObjectOf<typeof measurementFields> {}
export const measurement: Shape<Measurement> = object(measurementFields);
