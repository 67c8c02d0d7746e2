import { Cid, EntityFunction } from "../../../codec-as/constants.ts";
import { V4l2Error } from "../../../protocol/errors.ts";
import { ignoreRefusal } from "../../common/errors.ts";
import { kernelError } from "../../ioctl/errno.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { ErrnoError, type Kernel, type KernelFile, type VideoNode } from "../../kernel/kernel.ts";
import { type Entity, type Graph, readGraph } from "./graph.ts";
import { mainNodeOf, type Route, routeTo } from "./route.ts";

/** The controls that libcamera writes for every frame, or assumes to be unchanged since it started. */
const LIBCAMERA_CONTROLS: number[] = [
  Cid.VBLANK,
  Cid.HBLANK,
  Cid.EXPOSURE,
  Cid.ANALOGUE_GAIN,
  Cid.HFLIP,
  Cid.VFLIP,
  Cid.FOCUS_ABSOLUTE,
  Cid.LINK_FREQ,
  Cid.WIDE_DYNAMIC_RANGE,
];

/** The sensor and the other entities that feed one video node. */
export interface Pipeline {
  kernel: Kernel;
  controller: string;
  route: Route;
  /** By entity id: the route's sub-devices, and the lens. */
  subdevices: Map<number, VideoNode>;
  /** The sensor, then its lens. */
  withControls: Entity[];
  /** "MAJOR:MINOR" of the node that counts as this sensor's camera. */
  mainNumber?: string;
}

export async function openBeside(node: VideoFile, path: string, open: () => Promise<KernelFile>): Promise<VideoFile> {
  try {
    return node.beside(path, await open());
  } catch (error) {
    throw error instanceof ErrnoError ? kernelError(path, "open", error.errno) : error;
  }
}

/** Finds the media graph that contains this node. A graph that cannot be read is skipped. */
export async function findGraph(
  kernel: Kernel,
  file: VideoFile,
  { number }: VideoNode,
): Promise<{ controller: string; graph: Graph; entity: Entity } | undefined> {
  for (const controller of await kernel.media.controllers()) {
    const graph = await openBeside(file, controller, () => kernel.media.openController(controller))
      .then((media) => readGraph(media).finally(() => media.kernelFile.close()))
      .catch(ignoreRefusal);
    const entity = number && graph?.entities.find((each) => each.number === number);
    if (graph && entity) return { controller, graph, entity };
  }
  return undefined;
}

/** Returns undefined unless a sensor feeds the node and every entity between them has a device node. */
export async function pipelineTo(
  kernel: Kernel,
  controller: string,
  graph: Graph,
  node: Entity,
): Promise<Pipeline | undefined> {
  const route = routeTo(graph, node);
  if (!route) return undefined;
  const sensor = route.sensor.entity;
  const nodes = await kernel.media.subdevices();
  const lenses = (graph.ancillaries.get(sensor.id) ?? []).filter((entity) => entity.function === EntityFunction.LENS);
  const onRoute = route.links.map(({ source }) => source.entity);
  const subdevices = new Map<number, VideoNode>();
  for (const { id, number } of [...onRoute, ...lenses]) {
    const found = nodes.find((each) => each.number === number);
    if (found) subdevices.set(id, found);
  }
  if (!onRoute.every(({ id }) => subdevices.has(id))) return undefined;
  const withControls = [sensor, ...lenses.filter(({ id }) => subdevices.has(id))];
  return { kernel, controller, route, subdevices, withControls, mainNumber: mainNodeOf(graph, sensor)?.number };
}

/** Throws if libcamera has locked the graph, unless the change is to a control that libcamera does not use. */
export async function requireUnlocked(kernel: Kernel, controller: string, control?: number): Promise<void> {
  if (control !== undefined && !LIBCAMERA_CONTROLS.includes(control)) return;
  if (!(await kernel.media.lockHolder(controller))) return;
  const harm =
    control === undefined ? "Another mode, rate or stream would break its own" : "It sets this control itself";
  throw new V4l2Error("BUSY", `libcamera has locked ${controller}. ${harm}.`, { errno: "EBUSY" });
}
