import { Cap } from "../../codec-as/constants.ts";
import type { Structs } from "../../codec-as/generated/structs.ts";
import type { Problem } from "../../protocol/model/basics.ts";
import type { DeviceInfo, Queue } from "../../protocol/model/device.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { VideoNode } from "../kernel/kernel.ts";

const KIND_ORDER = ["camera", "output", "codec", "other", "metadata"];

function firstProblem({ path, impostor }: VideoNode): Problem {
  if (!impostor) return { code: "TIMEOUT", message: `${path} has not answered yet. Replug it if that goes on.` };
  const cause = "That happens when a program writes to the path while the camera is away";
  return {
    code: "NOT_A_CAMERA",
    message: `${path} is ${impostor}, not a V4L2 device. ${cause}: delete it, and replug the camera.`,
  };
}

/** All that is known of a node that has not answered QUERYCAP. */
export function unprobedInfo(id: string, node: VideoNode, simulated: boolean): DeviceInfo {
  const blank = { driver: "", bus: "", version: 0, capabilities: 0, deviceCaps: 0, queues: [], multiplanar: false };
  return { id, path: node.path, name: node.name, kind: "other", ...blank, simulated, problem: firstProblem(node) };
}

function classify(caps: number): [kind: string, queues: Queue[]] {
  // An encoder takes its rate and size on the output queue, so that one comes first.
  if (caps & (Cap.VIDEO_M2M | Cap.VIDEO_M2M_MPLANE)) return ["codec", ["output", "capture"]];
  const outputs: Queue[] = caps & (Cap.VIDEO_OUTPUT | Cap.VIDEO_OUTPUT_MPLANE) ? ["output"] : [];
  if (caps & (Cap.VIDEO_CAPTURE | Cap.VIDEO_CAPTURE_MPLANE)) return ["camera", ["capture", ...outputs]];
  if (outputs.length) return ["output", outputs];
  return [caps & (Cap.META_CAPTURE | Cap.META_OUTPUT) ? "metadata" : "other", []];
}

function probedInfo({ id, path, simulated }: DeviceInfo, capability: Structs["v4l2_capability"]): DeviceInfo {
  const { card, driver, bus_info, version, capabilities } = capability;
  // `capabilities` covers every node of the hardware; only device_caps is about this one.
  const deviceCaps = capabilities & Cap.DEVICE_CAPS ? capability.device_caps : capabilities;
  const [kind, queues] = classify(deviceCaps);
  const multiplanar = (deviceCaps & (Cap.VIDEO_CAPTURE_MPLANE | Cap.VIDEO_OUTPUT_MPLANE | Cap.VIDEO_M2M_MPLANE)) !== 0;
  return {
    id,
    path,
    name: card,
    kind,
    driver,
    bus: bus_info,
    version,
    capabilities,
    deviceCaps,
    queues,
    multiplanar,
    simulated,
  };
}

export async function describeNode(old: DeviceInfo, node: VideoNode, file: VideoFile): Promise<DeviceInfo> {
  if (!node.isSubdevice) return probedInfo(old, await file.call("VIDIOC_QUERYCAP", {}));
  const { problem: _, ...known } = old;
  return { ...known, kind: "subdevice", ...(await file.optional("VIDIOC_SUBDEV_QUERYCAP", {})) };
}

/** Cameras first, real before simulated, and video2 before video10. */
export function compareDevices(a: DeviceInfo, b: DeviceInfo): number {
  return (
    KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind) ||
    Number(a.simulated) - Number(b.simulated) ||
    a.path.length - b.path.length ||
    (a.path < b.path ? -1 : 1)
  );
}
