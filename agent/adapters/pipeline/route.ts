// Finds the route through the media graph from a sensor to a video node.
import { EntityFunction } from "../../../codec-as/constants.ts";
import { type Entity, type Graph, isEnabled, type Link, type Pad } from "./graph.ts";

export interface Route {
  sensor: Pad;
  /** In order, starting at the sensor. */
  links: Link[];
  /** An image processor on the route. It needs parameters that only its own library can produce. */
  isp?: Entity;
}

/** A bridge with no sink pad, such as a TC358743, takes its picture from a cable. It takes a sensor's place. */
export const isBridge = ({ function: role, hasSinkPad }: Entity): boolean =>
  !hasSinkPad && (role === EntityFunction.VID_IF_BRIDGE || role === EntityFunction.DV_DECODER);

function compare(a: number[], b: number[]): number {
  const differences = a.map((value, index) => value - (b[index] ?? -1));
  return differences.find(Boolean) ?? a.length - b.length;
}

/**
 * Ranks routes, lowest first. A sensor's first pad carries the picture and later pads carry metadata. After that,
 * routes whose links are already enabled are preferred.
 */
const preference = (links: Link[]) => [
  links[0]?.source.index ?? 0,
  links.filter((link) => !isEnabled(link)).length,
  ...links.map(({ sink }) => sink.index),
];

/** @param known The best path to each entity visited so far. It also stops the search from looping in a cycle. */
function pathTo(graph: Graph, entity: Entity, known: Map<Entity, Link[] | undefined>): Link[] | undefined {
  if (entity.function === EntityFunction.CAM_SENSOR || isBridge(entity)) return [];
  if (known.has(entity)) return known.get(entity);
  known.set(entity, undefined);
  const paths = graph.links.flatMap((link) => {
    const { entity: from } = link.source;
    const isUsable = link.sink.entity === entity && from.number && from.function !== EntityFunction.IO_V4L;
    const before = isUsable && pathTo(graph, from, known);
    return before ? [[...before, link]] : [];
  });
  known.set(entity, paths.sort((a, b) => compare(preference(a), preference(b)))[0]);
  return known.get(entity);
}

/** An entity is an ISP if its function says so, or if a video node feeds parameters to another of its pads. */
function isIsp(graph: Graph, { entity, index }: Pad): boolean {
  const hasParameters = graph.links.some(
    ({ source, sink }) =>
      sink.entity === entity && sink.index !== index && source.entity.function === EntityFunction.IO_V4L,
  );
  return entity.function === EntityFunction.PROC_VIDEO_ISP || hasParameters;
}

export function routeTo(graph: Graph, node: Entity): Route | undefined {
  const links = pathTo(graph, node, new Map());
  if (!links?.[0]) return undefined;
  return { sensor: links[0].source, links, isp: links.find(({ sink }) => isIsp(graph, sink))?.sink.entity };
}

/**
 * Picks the node that is listed as a sensor's camera. It prefers a route without an ISP, then the lowest pad numbers.
 */
export function mainNodeOf(graph: Graph, sensor: Entity): Entity | undefined {
  const rank = ({ isp, links }: Route) => [Number(Boolean(isp)), ...links.map(({ source }) => source.index)];
  const routes = graph.entities.flatMap(
    (entity) => (entity.function === EntityFunction.IO_V4L && routeTo(graph, entity)) || [],
  );
  const [main] = routes.filter((route) => route.sensor.entity === sensor).sort((a, b) => compare(rank(a), rank(b)));
  return main?.links.at(-1)?.sink.entity;
}
