import type { DeviceInfo } from "../../protocol/model/device.ts";
import { traitsOf } from "../../protocol/video/drivers.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { exchangeBuffer } from "../kernel/buffers.ts";

/** A codec has a queue for each descriptor, and a loopback serves many readers, so no streamer keeps those busy. */
export function canBeBusy(info: DeviceInfo): boolean {
  return info.queues.includes("capture") && info.kind !== "codec" && !traitsOf(info).changesRole;
}

/**
 * Whether any program, the agent included, is capturing from the device. It changes nothing and takes no ownership.
 *
 * REQBUFS with a count of 0 would tell too. But uvcvideo in Linux 6.1 makes the caller the owner for the length of
 * that call, so a streamer that is just starting could get EBUSY.
 */
export async function isCapturing(file: VideoFile): Promise<boolean> {
  if (!canBeBusy(file.info)) return false;
  // That uvcvideo refuses QUERYBUF to all but the owner. It has no read(), so a poll cannot start a stream.
  if (file.info.driver === "uvcvideo") return file.kernelFile.pollsAsStreaming();
  // videobuf2 describes a buffer to anyone, and has one only while a program owns the queue.
  const reply = await exchangeBuffer(file.codec, file.kernelFile, "VIDIOC_QUERYBUF", file.bufferType("capture"), 0);
  return reply.buffer !== undefined;
}
