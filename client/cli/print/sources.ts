import type { Structs } from "../../../codec-as/index.ts";
import { fpsOf } from "../../../protocol/video/fraction.ts";
import type { Port, Standard, Timings, Wide } from "../../index.ts";
import { bitNames, blocks, decimals, hex, named, rows } from "./words.ts";

/** Each family's first bit in a v4l2_std_id, and the variants that the following bits stand for. */
const STANDARD_FAMILIES: [name: string, firstBit: number, variants: string[]][] = [
  ["PAL", 0, ["B", "B1", "G", "H", "I", "D", "D1", "K", "M", "N", "Nc", "60"]],
  ["NTSC", 12, ["M", "M-JP", "443", "M-KR"]],
  ["SECAM", 16, ["B", "D", "G", "H", "K", "K1", "L", "Lc"]],
  ["ATSC", 24, ["8-VSB", "16-VSB"]],
];

const INPUT_TYPES = ["", "Tuner", "Camera", "Touch"];
const OUTPUT_TYPES = ["", "Modulator", "Analog", "Analog VGA Overlay"];
const PORT_CAPS = ["", "DV timings", "SDTV standards", "Native Size"];
const STATUS_WORDS: Record<string, string> = {
  no_h_lock: "no hsync lock",
  no_v_lock: "no vsync lock",
  no_std_lock: "no standard format lock",
  no_sync: "no sync lock",
};
const TIMING_STANDARDS = ["CTA-861", "DMT", "CVT", "GTF", "SDI"];
const TIMING_FLAGS = [
  "reduced blanking",
  "framerate can be reduced by 1/1.001",
  "framerate is reduced by 1/1.001",
  "half-line",
  "CE-video",
  "first field has extra line",
  "has picture aspect",
  "has CTA-861 VIC",
  "has HDMI VIC",
  "can detect reduced fps",
];

function standardNames(id: Wide): string[] {
  return STANDARD_FAMILIES.flatMap(([family, firstBit, variants]) => {
    const present = variants.filter((_, bit) => (BigInt(id) >> BigInt(firstBit + bit)) & 1n);
    return present.length ? `${family}-${present.join("/")}` : [];
  });
}

const longHex = (id: Wide) => `0x${id.toString(16).toUpperCase().padStart(16, "0")}`;

export const statusText = ({ status }: Port) =>
  status.map((flag) => STATUS_WORDS[flag] ?? flag.replaceAll("_", " ")).join(", ") || "ok";

export const inputType = ({ type }: Port) => named(INPUT_TYPES, type);

export function standardLines(id: Wide): string[] {
  return [`Video Standard = ${hex(Number(id))}`, ...standardNames(id).map((name) => `\t${name}`)];
}

/** `raws` has the audio and tuner fields, which the friendly list leaves out. */
export function portLines(
  ports: Port[],
  raws: (Structs["v4l2_input"] | Structs["v4l2_output"])[],
  isInput: boolean,
): string[] {
  const entries = ports.map((port, index) => {
    const raw = raws[index];
    const all: [string, string | number][] = [
      [isInput ? "Input" : "Output", port.index],
      ["Name", port.name],
      ["Type", `${hex(port.type)} (${named(isInput ? INPUT_TYPES : OUTPUT_TYPES, port.type)})`],
      ["Audioset", hex(raw?.audioset ?? 0)],
      ["Tuner", raw && "tuner" in raw ? hex(raw.tuner) : ""],
      ["Standard", `${longHex(port.standards)} (${standardNames(port.standards).join(" ")})`],
      ["Status", raw && "status" in raw ? `${hex(raw.status)} (${statusText(port)})` : ""],
      [
        "Capabilities",
        `${hex(port.capabilities)} (${bitNames(port.capabilities, PORT_CAPS).join(", ") || "not defined"})`,
      ],
    ];
    return rows(
      12,
      all.filter(([label, value]) => value !== "" || label === "Name"),
    );
  });
  return [`ioctl: VIDIOC_ENUM${isInput ? "INPUT" : "OUTPUT"}`, ...blocks(entries)];
}

export function standardListLines(standards: Standard[], isConcise?: boolean): string[] {
  const briefs = standards.map(({ id, name }, index) => `\t${String(index).padStart(2)}: ${longHex(id)} ${name}`);
  const entries = standards.map(({ id, name, interval, lines }, index) =>
    rows(12, [
      ["Index", index],
      ["ID", longHex(id)],
      ["Name", name],
      ["Frame period", `${interval?.numerator ?? 0}/${interval?.denominator ?? 0}`],
      ["Frame lines", lines],
    ]),
  );
  return ["ioctl: VIDIOC_ENUMSTD", ...(isConcise ? briefs : blocks(entries))];
}

export function timingsCapabilityLines({ bt }: Structs["v4l2_dv_timings_cap"]): string[] {
  const range = (label: string, min: Wide, max: Wide) => [`Minimum ${label}: ${min}`, `Maximum ${label}: ${max}`];
  const abilities = bitNames(bt.capabilities, ["Interlaced", "Progressive", "Reduced Blanking", "Custom Formats"]);
  const lines = [
    ...range("Width", bt.min_width, bt.max_width),
    ...range("Height", bt.min_height, bt.max_height),
    ...range("PClock", bt.min_pixelclock, bt.max_pixelclock),
    `Standards: ${bitNames(bt.standards, TIMING_STANDARDS).join(", ")}`,
    `Capabilities: ${abilities.join(", ")}`,
  ];
  return ["DV timings capabilities:", ...lines.map((line) => `\t${line}`)];
}

export function timingLines({ bt, width, height, interlaced, interval }: Timings, isConcise?: boolean): string[] {
  const field = (name: string) => Number(bt[name]);
  const blanking = (prefix: string) =>
    field(`${prefix}frontporch`) + field(`${prefix}sync`) + field(`${prefix}backporch`);
  const porches = (label: string, prefix: string) =>
    ["frontporch", "sync", "backporch"].map((part) => `${label} ${part}: ${field(prefix + part)}`);
  const sign = (bit: number) => (field("polarities") & bit ? "+" : "-");
  const rate = decimals((fpsOf(interval) ?? 0) * (interlaced ? 2 : 1), 2);
  // In CVT, the length of the vertical sync marks version 2 of reduced blanking.
  const blankingKind = field("vsync") === 8 ? "$& v2" : "$&";
  const flags = bitNames(field("flags"), TIMING_FLAGS).join(", ").replace("reduced blanking", blankingKind);
  if (isConcise) return [`\t${width}x${height}${interlaced ? "i" : "p"}${rate} ${flags}`];
  const aspect = typeof bt.picture_aspect === "object" && bt.picture_aspect.numerator ? bt.picture_aspect : undefined;
  return [
    `Active width: ${width}`,
    `Active height: ${height}`,
    `Total width: ${width + blanking("h")}`,
    `Total height: ${height + blanking("v") + (interlaced ? blanking("il_v") : 0)}`,
    `Frame format: ${interlaced ? "interlaced" : "progressive"}`,
    `Polarities: ${sign(1)}vsync ${sign(2)}hsync`,
    `Pixelclock: ${field("pixelclock")} Hz (${rate} ${interlaced ? "fields" : "frames"} per second)`,
    ...porches("Horizontal", "h"),
    ...(interlaced
      ? ["Field 1:", ...porches("Vertical", "v"), "Field 2:", ...porches("Vertical", "il_v")]
      : porches("Vertical", "v")),
    `Standards: ${bitNames(field("standards"), TIMING_STANDARDS).join(", ")}`,
    ...(aspect ? [`Picture aspect: ${aspect.numerator}:${aspect.denominator}`] : []),
    ...(field("cea861_vic") ? [`CTA-861 VIC: ${field("cea861_vic")}`] : []),
    ...(field("hdmi_vic") ? [`HDMI VIC: ${field("hdmi_vic")}`] : []),
    `Flags: ${flags}`,
  ].map((line) => `\t${line}`);
}
