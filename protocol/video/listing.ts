import type { DeviceInfo } from "../model/device.ts";

/**
 * Metadata nodes, a sensor's further nodes and nodes without a source are not listed. A node that cannot be opened is,
 * so that its problem can be shown.
 */
export const isListed = ({ queues, problem, kind }: DeviceInfo) =>
  (queues.length > 0 && kind !== "other") || problem !== undefined;

/** The default device. On a Raspberry Pi, codecs sort before the camera. */
export function firstCamera(devices: DeviceInfo[]): DeviceInfo | undefined {
  return devices.find(({ kind, problem }) => kind === "camera" && !problem) ?? devices.find(isListed);
}
