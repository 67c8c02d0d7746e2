import type { Codec, IoctlName } from "../../codec-as/codec.ts";
import { BufType } from "../../codec-as/constants.ts";
import { V4l2Error } from "../../protocol/errors.ts";

/** The only calls whose bytes a client may supply. None of these structs holds a pointer or a descriptor. */
const READS: IoctlName[] = [
  "VIDIOC_QUERYCAP",
  "VIDIOC_G_PARM",
  "VIDIOC_ENUM_FMT",
  "VIDIOC_ENUM_FRAMESIZES",
  "VIDIOC_ENUM_FRAMEINTERVALS",
  "VIDIOC_G_FMT",
  "VIDIOC_TRY_FMT",
  "VIDIOC_CROPCAP",
  "VIDIOC_G_CROP",
  "VIDIOC_G_SELECTION",
  "VIDIOC_ENUMINPUT",
  "VIDIOC_G_INPUT",
  "VIDIOC_ENUMOUTPUT",
  "VIDIOC_G_OUTPUT",
  "VIDIOC_ENUMSTD",
  "VIDIOC_G_STD",
  "VIDIOC_ENUM_DV_TIMINGS",
  "VIDIOC_G_DV_TIMINGS",
  "VIDIOC_QUERY_DV_TIMINGS",
  "VIDIOC_DV_TIMINGS_CAP",
  "VIDIOC_G_PRIORITY",
  "VIDIOC_QUERY_EXT_CTRL",
  "VIDIOC_QUERYMENU",
  "VIDIOC_G_CTRL",
  "VIDIOC_SUBDEV_ENUM_MBUS_CODE",
  "VIDIOC_SUBDEV_ENUM_FRAME_SIZE",
  "VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL",
  "VIDIOC_SUBDEV_G_FMT",
  "VIDIOC_SUBDEV_G_FRAME_INTERVAL",
  "VIDIOC_SUBDEV_G_SELECTION",
];

/** QUERYSTD is here because sensing may switch the decoder and claim the source. */
const WRITES: IoctlName[] = [
  "VIDIOC_S_PARM",
  "VIDIOC_S_FMT",
  "VIDIOC_S_CROP",
  "VIDIOC_S_SELECTION",
  "VIDIOC_S_INPUT",
  "VIDIOC_S_OUTPUT",
  "VIDIOC_S_STD",
  "VIDIOC_QUERYSTD",
  "VIDIOC_S_DV_TIMINGS",
  "VIDIOC_S_CTRL",
  "VIDIOC_SUBDEV_S_FMT",
  "VIDIOC_SUBDEV_S_FRAME_INTERVAL",
  "VIDIOC_SUBDEV_S_SELECTION",
];

const VIDEO_TYPES: number[] = Object.values(BufType);

export interface Allowed {
  name: IoctlName;
  writes: boolean;
}

export class Allowlist {
  #byRequest = new Map<number, Allowed>();

  constructor(private readonly codec: Codec) {
    for (const name of [...READS, ...WRITES])
      this.#byRequest.set(codec.ioctls[name].request, { name, writes: WRITES.includes(name) });
  }

  /** Matches all 32 bits of the request, the exact length, and a format's buffer type. */
  check(request: number, data: Uint8Array, isSubdevice: boolean): Allowed {
    const allowed = this.#byRequest.get(request);
    if (!allowed) {
      throw new V4l2Error(
        "FORBIDDEN",
        `Request 0x${request.toString(16)} is not one that the agent runs for clients on ${this.codec.abi}.`,
      );
    }
    const { name } = allowed;
    if (name.includes("_SUBDEV_") && !isSubdevice)
      throw new V4l2Error("FORBIDDEN", `${name} is run only on a sub-device.`);
    const { size } = this.codec.ioctls[name];
    if (data.length !== size)
      throw new V4l2Error("INVALID_ARGUMENT", `${name} takes ${size} bytes on ${this.codec.abi}, not ${data.length}.`);
    if (name === "VIDIOC_G_FMT" || name === "VIDIOC_TRY_FMT" || name === "VIDIOC_S_FMT") {
      // The kernel follows an overlay format's pointers even to read it, and on any driver.
      const { type } = this.codec.ioctls[name].decode(data);
      if (!VIDEO_TYPES.includes(type))
        throw new V4l2Error(
          "FORBIDDEN",
          `${name} is run only for video capture and output, not for buffer type ${type}.`,
        );
    }
    return allowed;
  }
}
