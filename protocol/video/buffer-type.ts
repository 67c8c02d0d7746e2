import { BufType } from "../../codec-as/constants.ts";
import { V4l2Error } from "../errors.ts";
import type { DeviceInfo, Queue } from "../model/device.ts";
import { traitsOf } from "./drivers.ts";

/** The buffer type of a queue, which follows from device_caps. */
export function bufferType(
  { queues, multiplanar, path, driver }: DeviceInfo,
  queue: Queue | undefined = queues[0],
): number {
  if (queues.length === 0 && !traitsOf({ driver }).changesRole)
    throw new V4l2Error("UNSUPPORTED", `${path} carries no video. Open the camera's video node for that.`);
  if (!queue || !(queues.includes(queue) || traitsOf({ driver }).changesRole))
    throw new V4l2Error("UNSUPPORTED", `${path} has no ${queue} queue, only ${queues.join(" and ")}.`);
  if (queue === "capture") return multiplanar ? BufType.VIDEO_CAPTURE_MPLANE : BufType.VIDEO_CAPTURE;
  return multiplanar ? BufType.VIDEO_OUTPUT_MPLANE : BufType.VIDEO_OUTPUT;
}
