// The way from a sensor to a video node.
import { EntityFunction, LinkFlag } from "../../../codec-as/constants.ts";
import { type Entity, type Graph, isEnabled, type Link, type Pad } from "./graph.ts";

export interface Route {
  sensor: Pad;
  /** From the sensor on. */
  links: Link[];
  /** An image processor on the way, which takes parameters that only its own library can make. */
  isp?: Entity;
}

function compare(a: number[], b: number[]): number {
  const differences = a.map((value, index) => value - (b[index] ?? -1));
  return differences.find(Boolean) ?? a.length - b.length;
}

/**
 * A sensor's first pad has the picture, and a later one its metadata. After that, what is enabled is what was meant.
 */
const preference = (links: Link[]) => [
  links[0]?.source.index ?? 0,
  links.filter((link) => !isEnabled(link)).length,
  ...links.map(({ sink }) => sink.index),
];

/** @param known The best way to each entity that has been looked at, which also ends a walk in a circle. */
function wayTo(graph: Graph, entity: Entity, known: Map<Entity, Link[] | undefined>): Link[] | undefined {
  if (entity.function === EntityFunction.CAM_SENSOR) return [];
  if (known.has(entity)) return known.get(entity);
  known.set(entity, undefined);
  const ways = graph.links.flatMap((link) => {
    const { entity: from } = link.source;
    const isUsable = link.sink.entity === entity && from.number && from.function !== EntityFunction.IO_V4L;
    const before = isUsable && wayTo(graph, from, known);
    return before ? [[...before, link]] : [];
  });
  known.set(entity, ways.sort((a, b) => compare(preference(a), preference(b)))[0]);
  return known.get(entity);
}

/** It says so, or a video node feeds another of its pads. */
function isIsp(graph: Graph, { entity, index }: Pad): boolean {
  const hasParameters = graph.links.some(
    ({ source, sink }) =>
      sink.entity === entity && sink.index !== index && source.entity.function === EntityFunction.IO_V4L,
  );
  return entity.function === EntityFunction.PROC_VIDEO_ISP || hasParameters;
}

export function routeTo(graph: Graph, node: Entity): Route | undefined {
  const links = wayTo(graph, node, new Map());
  if (!links?.[0]) return undefined;
  return { sensor: links[0].source, links, isp: links.find(({ sink }) => isIsp(graph, sink))?.sink.entity };
}

/**
 * Of the nodes that one sensor feeds, the one that counts as its camera: with no ISP if possible, and by the first
 * pads.
 */
export function mainNodeOf(graph: Graph, sensor: Entity): Entity | undefined {
  const rank = ({ isp, links }: Route) => [Number(Boolean(isp)), ...links.map(({ source }) => source.index)];
  const routes = graph.entities.flatMap(
    (entity) => (entity.function === EntityFunction.IO_V4L && routeTo(graph, entity)) || [],
  );
  const [main] = routes.filter((route) => route.sensor.entity === sensor).sort((a, b) => compare(rank(a), rank(b)));
  return main?.links.at(-1)?.sink.entity;
}

/**
 * The links that must change for the route to stream alone, those to disable first. A pad takes one source, and a
 * Raspberry Pi 5 starts only when every node with an enabled link does.
 */
export function linksToToggle(graph: Graph, route: Route): Link[] {
  const isOurs = ({ id }: Link) => route.links.some((link) => link.id === id);
  const isRival = ({ source, sink }: Link) =>
    route.links.some(
      (link) =>
        (link.sink.entity.id === sink.entity.id && link.sink.index === sink.index) ||
        link.source.entity.id === source.entity.id,
    );
  const mutable = graph.links.filter(({ flags }) => !(flags & LinkFlag.IMMUTABLE));
  return [
    ...mutable.filter((link) => isEnabled(link) && !isOurs(link) && isRival(link)),
    ...mutable.filter((link) => !isEnabled(link) && isOurs(link)),
  ];
}

/** The enabled links that carry the route's picture elsewhere too, each after those that feed it. */
export function branchesOf(graph: Graph, route: Route): Link[] {
  const others = graph.links.filter((link) => isEnabled(link) && !route.links.some(({ id }) => id === link.id));
  const isOnRoute = ({ entity, index }: Pad) =>
    route.links.some(({ source }) => source.entity.id === entity.id && source.index === index);
  const branches = new Set(others.filter(({ source }) => isOnRoute(source)));
  for (const { sink } of branches)
    for (const link of others) if (link.source.entity === sink.entity) branches.add(link);
  return [...branches];
}
