import { type Handlers, refuse } from "#built/agent/kernel/simulated/driver";
import { LinkFlag } from "#built/codec-as/constants";
import type { Structs } from "#built/codec-as/generated/structs";

export interface GraphEntity {
  name: string;
  function: number;
  minor: number;
}

/** Its ends are positions among the entities, with a pad each. */
export interface GraphLink {
  source: [entity: number, pad: number];
  sink: [entity: number, pad: number];
  flags: number;
}

export const V4L2_MAJOR = 81;
const [INTERFACES, PADS, LINKS] = [0x300_0000, 0x100_0000, 0x200_0000];
const [SINK_PAD, SOURCE_PAD] = [1, 2];

const padId = ([entity, pad]: [number, number]) => PADS + 32 * entity + pad;

function tablesOf(entities: GraphEntity[], links: GraphLink[], lenses: [sensor: number, lens: number][]) {
  const ends = new Map(links.flatMap(({ source, sink }) => [source, sink]).map((end) => [padId(end), end]));
  const all = [
    ...links.map(({ source, sink, flags }) => ({ source_id: padId(source), sink_id: padId(sink), flags })),
    ...entities.map((_, index) => ({
      source_id: INTERFACES + index,
      sink_id: index + 1,
      flags: LinkFlag.INTERFACE_LINK | LinkFlag.ENABLED,
    })),
    ...lenses.map(([sensor, lens]) => ({
      source_id: sensor + 1,
      sink_id: lens + 1,
      flags: LinkFlag.ANCILLARY_LINK | LinkFlag.ENABLED,
    })),
  ];
  return [
    [
      "entities",
      "media_v2_entity",
      entities.map(({ name, function: role }, index) => ({ id: index + 1, name, function: role })),
    ],
    [
      "interfaces",
      "media_v2_interface",
      entities.map(({ minor }, index) => ({ id: INTERFACES + index, devnode: { major: V4L2_MAJOR, minor } })),
    ],
    [
      "pads",
      "media_v2_pad",
      [...ends].map(([id, [entity, index]]) => ({
        id,
        entity_id: entity + 1,
        index,
        flags: links.some(({ sink }) => padId(sink) === id) ? SINK_PAD : SOURCE_PAD,
      })),
    ],
    ["links", "media_v2_link", all.map((link, index) => ({ ...link, id: LINKS + index }))],
  ] as const;
}

/** A media node's calls. */
export function topologyHandlers(...graph: Parameters<typeof tablesOf>): Handlers {
  return {
    MEDIA_IOC_DEVICE_INFO: () => ({ driver: "simulated", model: "Simulated board" }),
    MEDIA_IOC_G_TOPOLOGY(topology, { codec, memory }) {
      const counts: Partial<Structs["media_v2_topology"]> = {};
      for (const [kind, struct, items] of tablesOf(...graph)) {
        const [{ size, encode }, at] = [codec.structs[struct], Number(topology[`ptr_${kind}`])];
        if (at && topology[`num_${kind}`] < items.length) refuse("ENOSPC");
        if (at) for (const [index, item] of items.entries()) memory.set(encode(item), at + index * size);
        counts[`num_${kind}`] = items.length;
      }
      return counts;
    },
    MEDIA_IOC_SETUP_LINK({ source, sink, flags }) {
      const isAt = (end: [number, number], { entity, index }: typeof source) =>
        padId(end) === padId([entity - 1, index]);
      const link = graph[1].find((each) => isAt(each.source, source) && isAt(each.sink, sink)) ?? refuse("EINVAL");
      if ((link.flags ^ flags) & (link.flags & LinkFlag.IMMUTABLE ? ~0 : ~LinkFlag.ENABLED)) refuse("EINVAL");
      link.flags = flags;
    },
  };
}
