import { problem } from "./basics.ts";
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
  type ValueOf,
} from "./shapes.ts";

const queue = oneOf("capture", "output");
export type Queue = ValueOf<typeof queue>;

const deviceInfoFields = {
  /** Survives replugging, renumbering and reboots. */
  id: string,
  path: string,
  name: string,
  /** The name that a user has given it. It is accepted wherever an id is. */
  label: optional(string),
  /**
   * "camera", "output", "codec" (memory-to-memory), "metadata", "subdevice" or "other", which a sensor's further nodes
   * are too, and nodes that no source can feed.
   */
  kind: string,
  driver: string,
  bus: string,
  version: number,
  capabilities: number,
  deviceCaps: number,
  /** The first queue is used when a call does not name one. */
  queues: array(queue),
  multiplanar: boolean,
  simulated: boolean,
  /**
   * For a node behind the media controller: the sensor that feeds it, with its sub-device's path, and the media node.
   */
  sensor: optional(object({ name: string, path: string, controller: string })),
  /** The driver's own name for the device, if `name` also includes the sensor. */
  card: optional(string),
  /** Why the node cannot be used, and how to fix that. */
  problem: optional(problem),
};
/** One video node of a host. */
export interface DeviceInfo extends ObjectOf<typeof deviceInfoFields> {}
export const deviceInfo: Shape<DeviceInfo> = object(deviceInfoFields);

const leaseFields = {
  name: string,
  /** Milliseconds since 1970, by the agent's clock. */
  expires: number,
  /** The named person that it belongs to. Without this, it belongs to one connection of the main token. */
  person: optional(string),
};
/** A reservation of a camera. While it lasts, only its holder may change the camera. */
export interface Lease extends ObjectOf<typeof leaseFields> {}
export const lease: Shape<Lease> = object(leaseFields);

const activityFields = {
  id: string,
  /** The agent or another program is taking frames from it. */
  isStreaming: boolean,
  lease: nullable(lease),
  /** A small JPEG, if one could be had without starting the camera. */
  thumbnail: optional(bytes),
};
/** What is going on with one camera. */
export interface Activity extends ObjectOf<typeof activityFields> {}
export const activity: Shape<Activity> = object(activityFields);

const profileFields = {
  name: string,
  isDefault: boolean,
  /** What did not apply when the agent last restored it. */
  problems: array(string),
  /** After importing another tool's file: the settings in that file that were left out, and why. */
  leftOut: optional(array(string)),
  /** After such an import: what to check in the settings that were taken. */
  notes: optional(array(string)),
};
/** A stored set of settings. */
export interface Profile extends ObjectOf<typeof profileFields> {}
export const profile: Shape<Profile> = object(profileFields);

const holderFields = {
  pid: number,
  command: string,
  /** It is taking frames from the device. */
  streaming: boolean,
  /** The agent may not see this process's descriptors, so it has guessed from the command line. */
  probable: optional(boolean),
  /** The systemd service that it runs in. */
  unit: optional(string),
};
/** Another process that has the device open. */
export interface Holder extends ObjectOf<typeof holderFields> {}
export const holder: Shape<Holder> = object(holderFields);
