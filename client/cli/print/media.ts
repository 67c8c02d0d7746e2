import type { MediaInfo } from "../../index.ts";
import { bitNames, hex, rows, versionText } from "./words.ts";

/** The name of each entity function, by its MEDIA_ENT_F_ number. */
const FUNCTIONS = new Map([
  [0x1_0001, "V4L2 I/O"],
  [0x2_0000, "Unknown V4L2 Sub-Device"],
  [0x2_0001, "Camera Sensor"],
  [0x2_0002, "Flash Controller"],
  [0x2_0003, "Lens Controller"],
  [0x2_0004, "Analog Video Decoder"],
  [0x2_0005, "Tuner"],
  [0x4001, "Video Composer"],
  [0x4002, "Video Pixel Formatter"],
  [0x4003, "Video Pixel Encoding Converter"],
  [0x4004, "Video Look-Up Table"],
  [0x4005, "Video Scaler"],
  [0x4006, "Video Statistics"],
  [0x4007, "Video Encoder"],
  [0x4008, "Video Decoder"],
  [0x4009, "Image Signal Processor"],
  [0x5001, "Video Muxer"],
  [0x5002, "Video Interface Bridge"],
  [0x6001, "Digital Video Decoder"],
  [0x6002, "Digital Video Encoder"],
]);
const INTERFACES = new Map([
  [0x200, "V4L Video"],
  [0x203, "V4L Sub-Device"],
]);
const SOURCE = 2;

const nameIn = (names: Map<number, string>, code: number) => names.get(code) ?? `Unknown (${hex(code)})`;

function padLines({ id, index, flags, links }: MediaInfo["entity"]["pads"][number]): string[] {
  const linkLine = ({ id: link, flags: state, remote }: (typeof links)[number]) => {
    const end = `remote pad 0x${remote.pad.toString(16)} of entity '${remote.name}'`;
    const words = ["Data", ...bitNames(state, ["Enabled", "Immutable", "Dynamic"])].join(", ");
    const way = flags & SOURCE ? "to" : "from";
    return `\t  Link ${hex(link)}: ${way} ${end} (${nameIn(FUNCTIONS, remote.function)}): ${words}`;
  };
  const words = bitNames(flags, ["Sink", "Source", "Must Connect"]).join(", ");
  return [...rows(17, [[`Pad ${hex(id)}`, `${index}: ${words}`]]), ...links.map(linkLine)];
}

export function mediaLines(media: MediaInfo): string[] {
  const { entity, hardwareRevision } = media;
  return [
    "Media Driver Info:",
    ...rows(17, [
      ["Driver name", media.driver],
      ["Model", media.model],
      ["Serial", media.serial],
      ["Bus info", media.bus],
      ["Media version", versionText(media.mediaVersion)],
      ["Hardware revision", `${hex(hardwareRevision)} (${hardwareRevision})`],
      ["Driver version", versionText(media.driverVersion)],
    ]),
    "Interface Info:",
    ...rows(17, [
      ["ID", hex(media.interface.id)],
      ["Type", nameIn(INTERFACES, media.interface.type)],
    ]),
    "Entity Info:",
    ...rows(17, [
      ["ID", `${hex(entity.id)} (${entity.id})`],
      ["Name", entity.name],
      ["Function", nameIn(FUNCTIONS, entity.function)],
    ]),
    ...(entity.flags ? rows(17, [["Flags", bitNames(entity.flags, ["default", "connector"]).join(", ")]]) : []),
    ...entity.pads.flatMap(padLines),
  ];
}
