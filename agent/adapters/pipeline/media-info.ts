import type { MediaInfo } from "../../../protocol/model/media.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { readTopology } from "./graph.ts";

/** Returns undefined unless the node with this "MAJOR:MINOR" is in the media node's graph. */
export async function readMediaInfo(media: VideoFile, path: string, number?: string): Promise<MediaInfo | undefined> {
  const { entities, interfaces, pads, links } = await readTopology(media);
  const node = interfaces.find(({ devnode }) => `${devnode.major}:${devnode.minor}` === number);
  const entityWith = (id?: number) => entities.find((each) => each.id === id);
  const entity = entityWith(links.find(({ source_id }) => source_id === node?.id)?.sink_id);
  if (!node || !entity) return undefined;
  const linksAt = (pad: number) =>
    links.flatMap(({ id, flags, source_id, sink_id }) => {
      const far = source_id === pad ? sink_id : sink_id === pad ? source_id : 0;
      const remote = entityWith(pads.find((each) => each.id === far)?.entity_id);
      return remote ? { id, flags, remote: { pad: far, name: remote.name, function: remote.function } } : [];
    });
  const info = await media.call("MEDIA_IOC_DEVICE_INFO", {});
  return {
    path,
    driver: info.driver,
    model: info.model,
    serial: info.serial,
    bus: info.bus_info,
    mediaVersion: info.media_version,
    hardwareRevision: info.hw_revision,
    driverVersion: info.driver_version,
    interface: { id: node.id, type: node.intf_type },
    entity: {
      ...entity,
      pads: pads
        .filter(({ entity_id }) => entity_id === entity.id)
        .map(({ id, index, flags }) => ({ id, index, flags, links: linksAt(id) })),
    },
  };
}
