import { EntityFunction, LinkFlag } from "../../../codec-as/constants.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import { V4l2Error } from "../../../protocol/errors.ts";
import { hasErrno } from "../../ioctl/errno.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";

export interface Entity {
  id: number;
  name: string;
  function: number;
  /** "MAJOR:MINOR" of its node, if it has one. */
  number?: string;
  hasSinkPad?: boolean;
}

export interface Pad {
  entity: Entity;
  index: number;
}

export interface Link {
  id: number;
  source: Pad;
  sink: Pad;
  flags: number;
}

export interface Graph {
  entities: Entity[];
  /** The data links only. */
  links: Link[];
  /** Each sensor's lens and flash, by the sensor's entity id. */
  ancillaries: Map<number, Entity[]>;
}

const TABLES = {
  entities: "media_v2_entity",
  interfaces: "media_v2_interface",
  pads: "media_v2_pad",
  links: "media_v2_link",
} as const;
const KINDS = Object.keys(TABLES) as (keyof typeof TABLES)[];
/** Intel's IPU6, with every link that it could have, lists a few hundred. */
const MAX_ITEMS = 8192;
const MAX_TRIES = 3;
/** MEDIA_PAD_FL_SINK */
const SINK_PAD = 1;

export type Tables = { [Kind in keyof typeof TABLES]: Structs[(typeof TABLES)[Kind]][] };

/** Returns undefined if the graph grew between the two ioctls. */
async function readTables(media: VideoFile): Promise<Tables | undefined> {
  const { structs } = media.codec;
  const header = structs.media_v2_topology;
  const counts = await media.call("MEDIA_IOC_G_TOPOLOGY", {});
  let end = header.size;
  const request = { ...counts };
  for (const kind of KINDS) {
    if (counts[`num_${kind}`] > MAX_ITEMS)
      throw new V4l2Error("LIMIT", `${media.info.path} lists over ${MAX_ITEMS} ${kind}.`);
    request[`ptr_${kind}`] = BigInt(end);
    end += counts[`num_${kind}`] * structs[TABLES[kind]].size;
  }
  const memory = new Uint8Array(end);
  memory.set(header.encode(request));
  const { data, errno, error } = await media.attempt(
    "MEDIA_IOC_G_TOPOLOGY",
    memory,
    KINDS.map((kind) => header.offsetOf(`ptr_${kind}`)),
  );
  if (errno === "ENOSPC") return undefined;
  if (error) throw error;
  const filled = header.decode(data.subarray(0, header.size));
  const tables = KINDS.map((kind) => {
    const { size, decode } = structs[TABLES[kind]];
    const itemAt = (_: unknown, index: number) =>
      decode(data.subarray(Number(request[`ptr_${kind}`]) + index * size).subarray(0, size));
    return [kind, Array.from({ length: filled[`num_${kind}`] }, itemAt)];
  });
  return Object.fromEntries(tables);
}

function buildGraph(tables: Tables): Graph {
  const entities = new Map(
    tables.entities.map(({ id, name, function: role }): [number, Entity] => [id, { id, name, function: role }]),
  );
  const devnodes = new Map(tables.interfaces.map(({ id, devnode }) => [id, `${devnode.major}:${devnode.minor}`]));
  const pads = new Map(tables.pads.map(({ id, entity_id, index }) => [id, { entity: entities.get(entity_id), index }]));
  for (const { entity_id, flags } of tables.pads) {
    const entity = entities.get(entity_id);
    if (entity && flags & SINK_PAD) entity.hasSinkPad = true;
  }
  const graph: Graph = { entities: [...entities.values()], links: [], ancillaries: new Map() };
  for (const { id, source_id, sink_id, flags } of tables.links) {
    const [type, target] = [flags & LinkFlag.LINK_TYPE, entities.get(sink_id)];
    const [source, sink] = [pads.get(source_id), pads.get(sink_id)];
    if (type === LinkFlag.INTERFACE_LINK && target) target.number = devnodes.get(source_id);
    else if (type === LinkFlag.ANCILLARY_LINK && target)
      graph.ancillaries.set(source_id, [...(graph.ancillaries.get(source_id) ?? []), target]);
    else if (source?.entity && sink?.entity) graph.links.push({ id, source: source as Pad, sink: sink as Pad, flags });
  }
  return graph;
}

export async function readTopology(media: VideoFile): Promise<Tables> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const tables = await readTables(media);
    if (tables) return tables;
  }
  throw new V4l2Error("NOT_READY", `The graph of ${media.info.path} keeps changing. Try again in a moment.`);
}

export const readGraph = async (media: VideoFile): Promise<Graph> => buildGraph(await readTopology(media));

export const isEnabled = ({ flags }: Link): boolean => (flags & LinkFlag.ENABLED) !== 0;

export const isVideoNode = (entity: Entity): boolean => entity.function === EntityFunction.IO_V4L;

/** Pads and links are named as media-ctl takes them. */
export const padName = ({ entity, index }: Pad): string => `"${entity.name}":${index}`;
export const linkName = ({ source, sink }: Link): string => `${padName(source)} -> ${padName(sink)}`;

export async function setLink(media: VideoFile, link: Link, enabled: boolean): Promise<void> {
  const end = ({ entity, index }: Pad) => ({ entity: entity.id, index });
  const flags = (link.flags & ~LinkFlag.ENABLED) | Number(enabled);
  try {
    await media.call("MEDIA_IOC_SETUP_LINK", { source: end(link.source), sink: end(link.sink), flags });
  } catch (error) {
    if (!hasErrno(error, ["EBUSY", "EINVAL"])) throw error;
    const refusal = `The link ${linkName(link)} of ${media.info.path} cannot be ${enabled ? "enabled" : "disabled"}`;
    throw error.errno === "EBUSY"
      ? new V4l2Error("BUSY", `${refusal} while a stream uses its pads.`, error)
      : new V4l2Error("NEEDS_PIPELINE", `${refusal}, because the driver refuses that.`, error);
  }
}
