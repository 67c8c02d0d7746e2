import { type ErrorCode, V4l2Error } from "../../protocol/errors.ts";
import type { Holder } from "../../protocol/model/device.ts";
import { describeHolder } from "../../protocol/text/holder.ts";

type Explanation = [ErrorCode, string];

const GONE: Explanation = ["DEVICE_GONE", "it is unplugged. Plug it in again"];
const DENIED: Explanation = [
  "PERMISSION_DENIED",
  "the agent's user has no permission. Add that user to the video group (sudo usermod -aG video USER), " +
    "then log in again and restart the agent",
];
const USB_FAULT: Explanation = [
  "KERNEL",
  "the device failed the request. If that goes on, check its cable and power, and replug it",
];

/** The key is a call and an errno, such as "open EBUSY", or an errno alone. */
const EXPLANATIONS: Record<string, Explanation> = {
  "open EACCES": DENIED,
  "open EPERM": ["PERMISSION_DENIED", "a sandbox forbids it. Allow the device in the agent's container or service"],
  "open EBUSY": ["BUSY", "it did not wake from USB suspend, so try again, or its driver allows only one program"],
  "open ENOENT": GONE,
  "open ENXIO": GONE,
  "VIDIOC_G_PARM EINVAL": ["UNSUPPORTED", "the driver has no streaming parameters for this buffer type"],
  "VIDIOC_G_FMT EINVAL": [
    "NO_FORMAT",
    "it has no format of this type yet. A loopback device gets one when its producer starts",
  ],
  "VIDIOC_SUBDEV_S_FMT EPERM": [
    "NEEDS_PIPELINE",
    "the sub-device is read-only, so its mode is set through the video node",
  ],
  ENODEV: GONE,
  ENOTTY: ["UNSUPPORTED", "the driver does not implement this call"],
  ENODATA: ["UNSUPPORTED", "the call does not apply to the current input or output. Select another"],
  EBUSY: ["BUSY", "the device is in use"],
  EINVAL: ["KERNEL", "the driver does not accept these values. Choose from what it lists"],
  ERANGE: ["KERNEL", "a value is out of range. Choose from what the device lists"],
  EACCES: ["KERNEL", "the device does not allow this in its present state"],
  ENOLINK: ["NO_SIGNAL", "there is no signal. Check the source and its cable"],
  ENOLCK: ["NO_SIGNAL", "the signal is unstable. Check the source and its cable"],
  ETIMEDOUT: ["TIMEOUT", "the device did not answer its driver. Replug it if that goes on"],
  EIO: USB_FAULT,
  EPIPE: USB_FAULT,
  EPROTO: USB_FAULT,
};

export function kernelError(path: string, call: string, errno: string): V4l2Error {
  const [code, why] = EXPLANATIONS[`${call} ${errno}`] ??
    EXPLANATIONS[errno] ?? ["KERNEL", "see the kernel's log (dmesg)"];
  return new V4l2Error(code, `${call} on ${path} failed (${errno}): ${why}.`, { errno });
}

export function notReady(path: string): V4l2Error {
  const cause = `${path} says that it is not ready, as a camera does while a motor still runs.`;
  return new V4l2Error("NOT_READY", `${cause} Try again in a moment.`, { errno: "EBUSY" });
}

export function hasErrno(error: unknown, errnos: readonly string[]): error is V4l2Error {
  return error instanceof V4l2Error && errnos.includes(error.errno ?? "");
}

const WHILE_STREAMING =
  "Controls can still be changed. To change the mode, stop that program or make the change there, or start the " +
  "agent with --stand-in or --restart-hook (see docs/guides/already-streaming.md).";

/** Adds the programs that hold the device to a BUSY error's message. */
export function nameHolders(busy: V4l2Error, holders: Holder[]): V4l2Error {
  const streaming = holders.filter((holder) => holder.streaming);
  const names = (streaming.length ? streaming : holders).map(describeHolder).join(", ");
  const who = streaming.length
    ? `It is held by ${names}. ${WHILE_STREAMING}`
    : names
      ? `It is held by ${names}; stop that program, or make the change there.`
      : "No program that the agent can see holds it; sudo fuser -v on the node shows those of other users.";
  return new V4l2Error("BUSY", `${busy.message} ${who}`, busy);
}
