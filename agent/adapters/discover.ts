import { Cap } from "../../codec-as/constants.ts";
import type { DeviceInfo } from "../../protocol/model/device.ts";
import { ignoreRefusal } from "../common/errors.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { Kernel, VideoNode } from "../kernel/kernel.ts";
import type { Adapter } from "./adapter.ts";
import { FRAME_RATE, JetsonAdapter } from "./jetson.ts";
import { BridgeAdapter } from "./pipeline/bridge-adapter.ts";
import { busyNeighbour } from "./pipeline/neighbours.ts";
import { PipelineNodes } from "./pipeline/nodes.ts";
import { findGraph, pipelineTo } from "./pipeline/pipeline.ts";
import { isBridge } from "./pipeline/route.ts";
import { SensorAdapter } from "./pipeline/sensor-adapter.ts";
import { lacksSource } from "./pipeline/sources.ts";
import { SubdeviceAdapter } from "./pipeline/subdevice-adapter.ts";
import { candidatesFor } from "./vendor/unit.ts";
import { VendorAdapter } from "./vendor/vendor-adapter.ts";

/** Describes a device that consists of more than its video node, or that only looks like a camera. */
export interface Adaptation {
  adapt?(node: VideoFile): Adapter;
  /** No source can feed it. That changes if a sensor's driver is loaded later. */
  lacksSource?: boolean;
  info?: Partial<DeviceInfo>;
  /** The path of the media node. libcamera locks it while it uses the camera. */
  controller?: string;
  /** "MAJOR:MINOR" of each sub-device that belongs to it. */
  subdevices?: (string | undefined)[];
  /** The path of another node of the same sensor that is in use. */
  busyNeighbour?(node: VideoFile): Promise<string | undefined>;
  /** Runs once, after the device has been listed. */
  prepare?(node: VideoFile): Promise<void>;
}

/** Only a node with IO_MC leaves the set-up of its sensor to user space. Other drivers do that themselves. */
export const mayHaveSensor = ({ kind, deviceCaps }: DeviceInfo): boolean =>
  kind === "camera" && (deviceCaps & Cap.IO_MC) !== 0;

const WITHOUT_SOURCE: Adaptation = { lacksSource: true, info: { kind: "other" } };

async function inGraph(kernel: Kernel, node: VideoNode, file: VideoFile): Promise<Adaptation | undefined> {
  const found = await findGraph(kernel, file, node);
  if (!found) return undefined;
  const { controller, graph, entity } = found;
  if (node.isSubdevice) return { controller, adapt: (own) => new SubdeviceAdapter(own, kernel, controller) };
  if (lacksSource(graph, entity)) return WITHOUT_SOURCE;
  if (!mayHaveSensor(file.info)) return undefined;
  const pipeline = await pipelineTo(kernel, controller, graph, entity);
  if (!pipeline) return undefined;
  const { route, subdevices, mainNumber } = pipeline;
  const sensor = {
    name: route.sensor.entity.name,
    path: subdevices.get(route.sensor.entity.id)?.path ?? "",
    controller,
  };
  const isMain = mainNumber === node.number;
  const card = file.info.name;
  return {
    controller,
    subdevices: [...subdevices.values()].map(({ number }) => number),
    info: isMain ? { sensor, card, name: `${sensor.name} on ${card}` } : { sensor, kind: "other" },
    adapt: (own) => new (isBridge(route.sensor.entity) ? BridgeAdapter : SensorAdapter)(own, pipeline),
    async busyNeighbour(own) {
      const nodes = new PipelineNodes(own, pipeline);
      return (await busyNeighbour(nodes).finally(() => nodes.close()))?.path;
    },
    async prepare(own) {
      const adapter = new SensorAdapter(own, pipeline);
      try {
        // A sensor that is in use now is probed later, when its format is first set.
        if (isMain) await adapter.probeModes().catch(ignoreRefusal);
      } finally {
        await adapter.close();
      }
    },
  };
}

/** Returns undefined for a device that needs no adapter, which is the usual case. */
export async function discover(kernel: Kernel, node: VideoNode, file: VideoFile): Promise<Adaptation | undefined> {
  const { info, traits } = file;
  if (node.isSubdevice || mayHaveSensor(info)) return inGraph(kernel, node, file);
  if (info.kind !== "camera" && info.kind !== "output") return undefined;
  if (traits.isImageProcessor) return WITHOUT_SOURCE;
  const found = info.bus.startsWith("usb") || traits.changesRole ? undefined : await inGraph(kernel, node, file);
  if (found || info.kind !== "camera") return found;
  if (traits.hasRateControl && (await file.optional("VIDIOC_QUERY_EXT_CTRL", { id: FRAME_RATE })))
    return { adapt: (own) => new JetsonAdapter(own) };
  const candidates = node.usb && traits.hasExtensionUnits ? candidatesFor(node.usb) : [];
  return candidates.length ? { adapt: (own) => new VendorAdapter(own, candidates) } : undefined;
}
