import type { DeviceInfo } from "../model/device.ts";

/** Metadata and radio nodes are left out; a node that cannot be opened is in, so that its problem can be read. */
export const isListed = ({ queues, problem, kind, sensor }: DeviceInfo) =>
  (queues.length > 0 && (!sensor || kind === "camera")) || problem !== undefined;

/** What is meant where no device is named. On a Pi, codecs and image processors sort before the camera. */
export function firstCamera(devices: DeviceInfo[]): DeviceInfo | undefined {
  return devices.find(({ kind, problem }) => kind === "camera" && !problem) ?? devices.find(isListed);
}
