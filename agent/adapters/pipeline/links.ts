// The links that matter to a route's stream: those that must change, and those that the kernel validates.
import { LinkFlag } from "../../../codec-as/constants.ts";
import { type Entity, type Graph, isEnabled, isVideoNode, type Link, type Pad } from "./graph.ts";
import type { Route } from "./route.ts";
import { downstreamOf, sourcesIn } from "./sources.ts";

const isSamePad = (a: Pad, b: Pad) => a.entity.id === b.entity.id && a.index === b.index;
const isOn = (route: Route, { id }: Link) => route.links.some((link) => link.id === id);
const isMutable = ({ flags }: Link) => !(flags & LinkFlag.IMMUTABLE);

/** The enabled links that are not the route's own. */
const othersOf = (graph: Graph, route: Route) => graph.links.filter((link) => isEnabled(link) && !isOn(route, link));

/**
 * The links that must be disabled for the route to stream. A pad accepts one source. And a Raspberry Pi 5 starts only
 * when every node with an enabled link has started, even a node that no picture can reach any more.
 */
export function linksToDisable(graph: Graph, route: Route): Link[] {
  const others = othersOf(graph, route).filter(isMutable);
  const rivals = others.filter(({ source, sink }) =>
    route.links.some((link) => isSamePad(link.sink, sink) || link.source.entity.id === source.entity.id),
  );
  const kept = graph.links.filter((link) => isOn(route, link) || (isEnabled(link) && !rivals.includes(link)));
  // A picture from memory enters at the first pad. Parameters enter at a later one, and feed nothing.
  const fromMemory = kept.filter(({ source, sink }) => isVideoNode(source.entity) && sink.index === 0);
  const fed = downstreamOf([...sourcesIn(graph), ...fromMemory.map(({ sink }) => sink.entity)], kept);
  const isStranded = ({ source, sink }: Link) =>
    (isVideoNode(source.entity) || isVideoNode(sink.entity)) && !fed.has(sink.entity);
  return others.filter((link) => rivals.includes(link) || isStranded(link));
}

export const linksToEnable = (graph: Graph, route: Route): Link[] =>
  graph.links.filter((link) => isOn(route, link) && !isEnabled(link) && isMutable(link));

/**
 * The enabled links that are joined to the route in either direction, such as that of a sensor's embedded data. The
 * kernel validates them all when the stream starts. Each comes after those that feed it.
 *
 * @param disabled Links that count as disabled, because they will be.
 */
export function sideLinksOf(graph: Graph, route: Route, disabled: Link[] = []): Link[] {
  const others = othersOf(graph, route).filter((link) => !disabled.includes(link));
  const joined = new Set(route.links.map(({ source }) => source.entity.id));
  for (const id of joined)
    for (const { source, sink } of others)
      if (source.entity.id === id || sink.entity.id === id) joined.add(source.entity.id).add(sink.entity.id);
  const links = others.filter(({ source }) => joined.has(source.entity.id) && !isVideoNode(source.entity));
  // A link that feeds another reaches all that the other does, and more.
  const reach = ({ sink }: Link) => downstreamOf([sink.entity], links).size;
  return links.sort((a, b) => reach(b) - reach(a));
}

/** The other video nodes whose stream would break if the route were set up, or its sensor given another mode. */
export function neighboursOf(graph: Graph, route: Route): Entity[] {
  const others = othersOf(graph, route);
  const disabled = linksToDisable(graph, route);
  const leaving = others.filter(({ source }) => route.links.some((link) => isSamePad(link.source, source)));
  const affected = downstreamOf(
    [...leaving, ...disabled].map(({ sink }) => sink.entity),
    others,
  );
  const own = route.links.at(-1)?.sink.entity.id;
  return [...new Set([...affected, ...disabled.map(({ source }) => source.entity)])].filter(
    (entity) => isVideoNode(entity) && entity.id !== own,
  );
}
