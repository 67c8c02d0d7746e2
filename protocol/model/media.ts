import { array, number, type ObjectOf, object, type Shape, string } from "./shapes.ts";

const linkFields = {
  id: number,
  /** MEDIA_LNK_FL_ bits. */
  flags: number,
  /** The pad at its other end, and that pad's entity. */
  remote: object({ pad: number, name: string, function: number }),
};

const padFields = {
  id: number,
  index: number,
  /** MEDIA_PAD_FL_ bits. */
  flags: number,
  links: array(object(linkFields)),
};

const mediaInfoFields = {
  /** The media node, such as /dev/media0. */
  path: string,
  driver: string,
  model: string,
  serial: string,
  bus: string,
  mediaVersion: number,
  hardwareRevision: number,
  driverVersion: number,
  /** The device's own node in the graph, and the entity that it leads to. */
  interface: object({ id: number, type: number }),
  entity: object({ id: number, name: string, function: number, flags: number, pads: array(object(padFields)) }),
};
/** The media controller that a node belongs to, and the node's place in it. */
export interface MediaInfo extends ObjectOf<typeof mediaInfoFields> {}
export const mediaInfo: Shape<MediaInfo> = object(mediaInfoFields);
