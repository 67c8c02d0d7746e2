// Tells from the media graph whether a picture can reach an entity at all.
import { EntityFunction } from "../../../codec-as/constants.ts";
import { type Entity, type Graph, isVideoNode, type Link } from "./graph.ts";

/** Receivers, multiplexers and processors only pass on what enters them. */
const passesOn = ({ function: role, hasSinkPad }: Entity) =>
  hasSinkPad &&
  ((role >= EntityFunction.PROC_VIDEO_COMPOSER && role <= EntityFunction.PROC_VIDEO_ISP) ||
    role === EntityFunction.VID_MUX ||
    role === EntityFunction.VID_IF_BRIDGE);

/** The entities where pictures begin: sensors, HDMI bridges, tuners, pattern generators, and any of unknown purpose. */
export function sourcesIn({ entities, links }: Graph): Entity[] {
  const sinks = new Set(links.map(({ sink }) => sink.entity));
  return entities.filter(
    (entity) =>
      entity.function === EntityFunction.CAM_SENSOR || !(isVideoNode(entity) || sinks.has(entity) || passesOn(entity)),
  );
}

/** These entities, and all that they lead to over these links. */
export function downstreamOf(entities: Entity[], links: Link[]): Set<Entity> {
  const reached = new Set(entities);
  for (const entity of reached)
    for (const { source, sink } of links) if (source.entity === entity) reached.add(sink.entity);
  return reached;
}

/**
 * Whether the graph shows that no source can feed a capture node, whichever links are enabled. The input of an image
 * processor that works from memory to memory counts too, since it leads only to such nodes.
 */
export function lacksSource(graph: Graph, node: Entity): boolean {
  if (!graph.links.some(({ source, sink }) => source.entity === node || sink.entity === node)) return false;
  const fed = downstreamOf(sourcesIn(graph), graph.links);
  const captures = [...downstreamOf([node], graph.links)].filter(
    (entity) => isVideoNode(entity) && graph.links.some(({ sink }) => sink.entity === entity),
  );
  return captures.length > 0 && !captures.some((entity) => fed.has(entity));
}
