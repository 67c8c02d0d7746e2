// What kind of call each ioctl is.
import type { IoctlName } from "../../codec-as/codec.ts";

/** These are answered from the driver's memory. Other reads can each wait on the bus. */
export const QUICK: IoctlName[] = [
  "VIDIOC_G_PARM",
  "VIDIOC_G_FMT",
  "VIDIOC_QUERYCAP",
  "VIDIOC_ENUM_FMT",
  "VIDIOC_ENUM_FRAMESIZES",
  "VIDIOC_ENUM_FRAMEINTERVALS",
];

/** Drivers refuse these while streaming, or put them off until the next start. */
export const RECONFIGURING: IoctlName[] = [
  "VIDIOC_S_FMT",
  "VIDIOC_S_PARM",
  "VIDIOC_S_INPUT",
  "VIDIOC_S_STD",
  "VIDIOC_S_DV_TIMINGS",
  "VIDIOC_S_SELECTION",
  "VIDIOC_S_CROP",
];

export const isWrite = (name: IoctlName) => name.startsWith("VIDIOC_S_");

export const isControlCall = (name: IoctlName) => /_CTRLS?$/.test(name);
