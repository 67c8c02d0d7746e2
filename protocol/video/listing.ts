import type { DeviceInfo } from "../model/device.ts";

/** Metadata and radio nodes are not listed. A node that cannot be opened is, so that its problem can be shown. */
export const isListed = ({ queues, problem, kind, sensor }: DeviceInfo) =>
  (queues.length > 0 && (!sensor || kind === "camera")) || problem !== undefined;

/** The default device. On a Raspberry Pi, codecs and image processors sort before the camera. */
export function firstCamera(devices: DeviceInfo[]): DeviceInfo | undefined {
  return devices.find(({ kind, problem }) => kind === "camera" && !problem) ?? devices.find(isListed);
}
