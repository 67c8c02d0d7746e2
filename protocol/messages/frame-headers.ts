// The headers that describe a raw frame over HTTP. The route and /openapi.json are built from them.
import type { RawFrame } from "../model/pictures.ts";

interface FrameHeader {
  type: "string" | "integer" | "number";
  description: string;
  /** With null, the header is left out. */
  of(frame: RawFrame): string | number | null;
}

export const FRAME_HEADERS: Record<string, FrameHeader> = {
  "x-frame-format": { type: "string", description: "The fourcc, such as YUYV.", of: ({ format }) => format },
  "x-frame-width": { type: "integer", description: "The width in pixels.", of: ({ width }) => width },
  "x-frame-height": { type: "integer", description: "The height in pixels.", of: ({ height }) => height },
  "x-frame-stride": {
    type: "integer",
    description: "The bytes from one row to the next in the first buffer, or 0 for a compressed format.",
    of: ({ stride }) => stride,
  },
  "x-frame-planes": {
    type: "string",
    description: "A JSON list with the offset, length and stride of each of the driver's buffers in the body.",
    of: ({ planes }) => JSON.stringify(planes),
  },
  "x-frame-field": { type: "integer", description: "The buffer's V4L2_FIELD_ value.", of: ({ field }) => field },
  "x-frame-sequence": {
    type: "integer",
    description: "The driver's frame number. It is absent where the driver only offers read().",
    of: ({ sequence }) => sequence,
  },
  "x-frame-timestamp": {
    type: "number",
    description: "The driver's timestamp, in seconds from an arbitrary start.",
    of: ({ timestamp }) => timestamp,
  },
};
