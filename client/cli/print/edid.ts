// An EDID in v4l2-ctl's layouts. The bits are those of CTA-861 and HDMI.
import { blocksOf, hexOf } from "../../../protocol/video/edid.ts";
import { ctaParts } from "../cta-parts.ts";
import { blocks } from "./words.ts";

type Row = [label: string, value: string | false];

const SPEAKER_BITS = [
  ..."FL/FR LFE FC BL/BR BC FLC/FRC RLC/RRC FLW/FRW".split(" "),
  ..."TpFL/TpFR TpC TpFC LS/RS LFE2 TpBC SiL/SiR TpSiL/TpSiR".split(" "),
  ..."TpBL/TpBR BtFC BtLS/BtRS TpLS/TpRS".split(" "),
];
const COLORIMETRY_BITS = {
  "xvYCC 601": 0,
  "xvYCC 709": 1,
  sYCC: 2,
  opRGB: 4,
  opYCC: 3,
  "BT.2020 RGB": 7,
  "BT.2020 YCC": 6,
  "BT.2020 cYCC": 5,
  "DCI-P3": 15,
};
const TRANSFER_BITS = ["SDR (Traditional Gamma)", "HDR (Traditional Gamma)", "SMPTE 2084", "Hybrid Log-Gamma"];
const SCANS = ["Always Overscanned", "Always Underscanned", "Supports both over- and underscan"];

export function edidLines(edid: Uint8Array, format: "hex" | "carray"): string[] {
  const row = (bytes: Uint8Array) => (format === "hex" ? hexOf(bytes, " ") : `\t0x${hexOf(bytes, ", 0x")},`);
  const lines = blocks(blocksOf(edid).map((block) => blocksOf(block, format === "hex" ? 16 : 8).map(row)));
  return format === "hex" ? lines : ["unsigned char edid[] = {", ...lines, "};"];
}

/** One row for each bit, starting at the lowest bit of the first byte. A missing byte gives no rows. */
function bitRows(bytes: Uint8Array, bits: Record<string, number> | string[]): Row[] {
  const entries = Array.isArray(bits) ? bits.map((label, bit) => [label, bit] as const) : Object.entries(bits);
  return entries.map(([label, bit]) => {
    const byte = bytes[bit >> 3];
    return [label, byte !== undefined && ((byte >> (bit & 7)) & 1 ? "yes" : "no")];
  });
}

function hdmiRows(bytes: Uint8Array): Row[] {
  const clock = bytes[3];
  return [
    ["Max TMDS Clock", clock !== undefined && `${clock * 5} MHz`],
    ["Physical Address", [...hexOf(bytes.subarray(0, 2))].join(".")],
    ...bitRows(bytes.subarray(2), { "YCbCr 4:4:4 Deep Color": 3, "30-bit": 4, "36-bit": 5, "48-bit": 6 }),
    ...bitRows(bytes.subarray(4), ["Graphics", "Photo", "Cinema", "Game"]),
  ];
}

function forumRows(bytes: Uint8Array): Row[] {
  return [
    ["Max TMDS Character Rate", `${(bytes[1] ?? 0) * 5} MHz`],
    ...bitRows(bytes.subarray(2), { "SCDC Present": 7 }),
  ];
}

function capabilityRows(bytes: Uint8Array): Row[] {
  const scan = (shift: number, none: string) => SCANS[(((bytes[0] ?? 0) >> shift) & 3) - 1] ?? none;
  return [
    ...bitRows(bytes, { "RGB Quantization Range": 6, "YCC Quantization Range": 7 }),
    ["PT", scan(4, "No Data")],
    ["IT", scan(2, "IT Formats not supported")],
    ["CE", scan(0, "CE Formats not supported")],
  ];
}

export function edidInfoLines(edid: Uint8Array): string[] {
  const parts = ctaParts(edid);
  const header = { "IT Formats Underscanned": 7, Audio: 6, "YCbCr 4:4:4": 5, "YCbCr 4:2:2": 4 };
  const sections: [title: string, bytes: Uint8Array | undefined, rowsOf: (bytes: Uint8Array) => Row[]][] = [
    ["CTA-861 Header", parts.header, (bytes) => bitRows(bytes, header)],
    ["Speaker Allocation Data Block", parts.speakers, (bytes) => bitRows(bytes, SPEAKER_BITS)],
    ["HDMI Vendor-Specific Data Block", parts.hdmi, hdmiRows],
    ["HDMI Forum Vendor-Specific Data Block", parts.forum, forumRows],
    ["CTA-861 Video Capability Descriptor", parts.capability, capabilityRows],
    ["CTA-861 Colorimetry Data Block", parts.colorimetry, (bytes) => bitRows(bytes, COLORIMETRY_BITS)],
    ["CTA-861 HDR Static Metadata Data Block", parts.hdr, (bytes) => bitRows(bytes, TRANSFER_BITS)],
  ];
  return sections.flatMap(([title, bytes, rowsOf]) =>
    bytes
      ? ["", title, ...rowsOf(bytes).flatMap(([label, value]) => (value ? `  ${`${label}:`.padEnd(25)}${value}` : []))]
      : [],
  );
}
