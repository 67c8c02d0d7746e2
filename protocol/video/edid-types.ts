// The EDIDs that can be asked for by name. The names are those of v4l2-ctl.
import { invalid, quote } from "../errors.ts";
import { suggestion } from "../text/names.ts";
import { parseEdid } from "./edid.ts";
import {
  baseBlock,
  blockMap,
  ctaBlock,
  type DetailedTiming,
  type Display,
  displayIdBlock,
  type HdmiFeatures,
} from "./edid-blocks.ts";

/** CVT with reduced blanking. */
const WUXGA: DetailedTiming = {
  kilohertz: 154_000,
  horizontal: [1920, 48, 32, 80],
  vertical: [1200, 3, 6, 26],
  hasPositiveVsync: false,
};
const FULL_HD: DetailedTiming = {
  kilohertz: 148_500,
  horizontal: [1920, 88, 44, 148],
  vertical: [1080, 4, 5, 36],
  hasPositiveVsync: true,
};
const UHD_30: DetailedTiming = {
  kilohertz: 297_000,
  horizontal: [3840, 176, 88, 296],
  vertical: [2160, 8, 10, 72],
  hasPositiveVsync: true,
};
const UHD_60: DetailedTiming = { ...UHD_30, kilohertz: 594_000 };

/** CTA-861's codes for 2160p at 30, 25 and 24 Hz, and at 60 and 50 Hz. */
const [UHD_30_VICS, UHD_60_VICS] = [
  [95, 94, 93],
  [97, 96],
];

interface EdidType extends Display, HdmiFeatures {
  description: string;
  extensions?: ("cta" | "displayid")[];
}

const MONITOR = { preferred: WUXGA, megahertz: 170 };
const HDMI: Omit<EdidType, "description"> = {
  connector: "hdmi",
  preferred: FULL_HD,
  megahertz: 170,
  extensions: ["cta"],
};
const HDMI_600 = { ...HDMI, preferred: UHD_60, megahertz: 600, vics: [...UHD_60_VICS, ...UHD_30_VICS] };

export const EDID_TYPES = new Map<string, EdidType>([
  ["vga", { ...MONITOR, connector: "vga", description: "VGA, up to 1920x1200p60" }],
  ["dvid", { ...MONITOR, connector: "dvi", description: "DVI-D, up to 1920x1200p60" }],
  ["hdmi", { ...HDMI, description: "HDMI, up to 1080p60" }],
  ["hdmi-4k-170mhz", { ...HDMI, vics420: UHD_30_VICS, description: "HDMI, up to 1080p60, or 2160p30 in YCbCr 4:2:0" }],
  [
    "hdmi-4k-300mhz",
    { ...HDMI, preferred: UHD_30, megahertz: 300, vics: UHD_30_VICS, description: "HDMI, up to 2160p30" },
  ],
  ["hdmi-4k-600mhz", { ...HDMI_600, description: "HDMI, up to 2160p60" }],
  [
    "hdmi-4k-600mhz-with-displayid",
    { ...HDMI_600, extensions: ["cta", "displayid"], description: "HDMI, up to 2160p60, with a DisplayID block" },
  ],
  [
    "displayport",
    { ...MONITOR, connector: "displayport", extensions: ["displayid"], description: "DisplayPort, up to 1920x1200p60" },
  ],
  [
    "displayport-with-cta861",
    {
      ...MONITOR,
      connector: "displayport",
      extensions: ["cta", "displayid"],
      description: "DisplayPort, up to 1920x1200p60, with a CTA-861 block",
    },
  ],
]);

export function generateEdid(name: string): Uint8Array {
  const type = EDID_TYPES.get(name.trim().toLowerCase());
  if (!type) {
    const names = [...EDID_TYPES.keys()];
    throw invalid(`There is no EDID type ${quote(name)}.${suggestion(name, names)} The types are ${names.join(", ")}.`);
  }
  const isHdmi = type.connector === "hdmi";
  const extensions = (type.extensions ?? []).map((kind) =>
    kind === "cta" ? ctaBlock(isHdmi ? type : undefined) : displayIdBlock(type),
  );
  if (isHdmi && extensions.length > 1) extensions.unshift(blockMap(extensions));
  return Uint8Array.from([baseBlock(type, extensions.length), ...extensions].flatMap((block) => [...block]));
}

/** Takes bytes, hexadecimal text or a type's name. An EDID's text starts with a digit, and a name with a letter. */
export function resolveEdid(given: string | Uint8Array): Uint8Array {
  return typeof given === "string" && /^\s*[a-z][\w-]{1,40}\s*$/i.test(given) ? generateEdid(given) : parseEdid(given);
}
