import type { Format, FormatModes, Fraction, IntervalChoice, Size, SizeChoice } from "../../index.ts";
import { bitNames, decimals, fpsText, named, rows } from "./words.ts";

export const FIELDS = [
  "Any",
  "None",
  "Top",
  "Bottom",
  "Interlaced",
  "Sequential Top-Bottom",
  "Sequential Bottom-Top",
  "Alternating",
  "Interlaced Top-Bottom",
  "Interlaced Bottom-Top",
];
const COLORSPACES = [
  "Default",
  "SMPTE 170M",
  "SMPTE 240M",
  "Rec. 709",
  "Broken Bt878",
  "470 System M",
  "470 System BG",
  "JPEG",
  "sRGB",
  "opRGB",
  "BT.2020",
  "Raw",
  "DCI-P3",
];
const TRANSFERS = ["Default", "Rec. 709", "sRGB", "opRGB", "SMPTE 240M", "None", "DCI-P3", "SMPTE 2084"];
const ENCODINGS = Object.assign(
  [
    "Default",
    "ITU-R 601",
    "Rec. 709",
    "xvYCC 601",
    "xvYCC 709",
    "sYCC",
    "BT.2020",
    "BT.2020 Constant Luminance",
    "SMPTE 240M",
  ],
  { 128: "HSV with Hue 0-179", 129: "HSV with Hue 0-255" },
);
const QUANTIZATIONS = ["Default", "Full Range", "Limited Range"];
const FORMAT_FLAGS = [
  "compressed",
  "emulated",
  "continuous-bytestream",
  "dyn-resolution",
  "enc-cap-frame-interval",
  "csc-colorspace",
  "csc-xfer-func",
  "csc-ycbcr",
  "csc-quantization",
];
/** The order in which v4l2-ctl lists them. */
const FLAG_ORDER = [0, 1, 2, 3, 4, 5, 7, 8, 6].map((bit) => FORMAT_FLAGS[bit]);

/** The defaults for each colourspace, as in the V4L2_MAP_ macros of videodev2.h. */
const DEFAULT_TRANSFERS: Record<number, number> = { 2: 4, 7: 2, 8: 2, 9: 3, 11: 5, 12: 6 };
const DEFAULT_ENCODINGS: Record<number, number> = { 2: 8, 3: 2, 10: 6, 12: 2 };
const JPEG_COLORSPACE = 7;

/** Formats whose samples are not Y'CbCr, and so span the full range by default. */
const isFullRange = (description: string) => /RGB|BGR|RG|GB|Bayer|HSV|JPEG|Greyscale/.test(description);

function quoted(format: string): string {
  return `'${format}'`;
}

type Colour = Pick<Format, "colorspace" | "transferFunction" | "ycbcrEncoding" | "quantization">;

/** @param description The pixel format's description. Without it, what a default maps to is not shown. */
export function colourRows(format: Colour, description?: string): [string, string][] {
  const { colorspace } = format;
  const mapped = (names: string[], value: number, fallback: number) =>
    value || description === undefined ? named(names, value) : `Default (maps to ${names[fallback]})`;
  const range = colorspace === JPEG_COLORSPACE || isFullRange(description ?? "") ? 1 : 2;
  return [
    ["Colorspace", named(COLORSPACES, colorspace)],
    ["Transfer Function", mapped(TRANSFERS, format.transferFunction, DEFAULT_TRANSFERS[colorspace] ?? 1)],
    ["YCbCr/HSV Encoding", mapped(ENCODINGS, format.ycbcrEncoding, DEFAULT_ENCODINGS[colorspace] ?? 1)],
    ["Quantization", mapped(QUANTIZATIONS, format.quantization, range)],
  ];
}

export const fieldName = (field: number): string => named(FIELDS, field);

export function formatLines(
  title: string,
  format: Format,
  description: string | undefined,
  multiplanar: boolean,
): string[] {
  const { planes } = format;
  const flags: [string, string] = ["Flags", bitNames(format.flags, ["premultiplied-alpha", "set-csc"]).join(", ")];
  const head: [string, string][] = [
    ["Width/Height", `${format.width}/${format.height}`],
    ["Pixel Format", `${quoted(format.format)}${description === undefined ? "" : ` (${description})`}`],
    ["Field", named(FIELDS, format.field)],
  ];
  const colour = colourRows(format, multiplanar ? undefined : (description ?? ""));
  const sizes = (indent: string, { bytesPerLine, sizeImage }: Format["planes"][number]) =>
    rows(18, [
      [`${indent}Bytes per Line`, bytesPerLine],
      [`${indent}Size Image`, sizeImage],
    ]);
  const body = multiplanar
    ? [
        ...rows(18, [["Number of planes", planes.length], flags, ...colour]),
        ...planes.flatMap((plane, index) => [`\t${`Plane ${index}`.padEnd(18)}:`, ...sizes("   ", plane)]),
      ]
    : [...planes.flatMap((plane) => sizes("", plane)), ...rows(18, [...colour, flags])];
  return [`Format ${title}:`, ...rows(18, head), ...body];
}

export const seconds = ({ numerator, denominator }: Fraction) =>
  denominator ? `${decimals(numerator / denominator)}s` : "unknown";
export function intervalLine(choice: IntervalChoice): string {
  if (choice.type === "discrete")
    return `Interval: Discrete ${seconds(choice.interval)} (${fpsText(choice.interval)} fps)`;
  const { type, min, max, step } = choice;
  const span = `${seconds(min)} - ${seconds(max)}`;
  return (
    `Interval: ${type === "continuous" ? `Continuous ${span}` : `Stepwise ${span} with step ${seconds(step)}`} ` +
    `(${fpsText(max)}-${fpsText(min)} fps)`
  );
}

export function sizeLine(choice: SizeChoice): string {
  const text = ({ width, height }: Size) => `${width}x${height}`;
  if (choice.type === "discrete") return `Size: Discrete ${text(choice)}`;
  const span = `${text(choice.min)} - ${text(choice.max)}`;
  return choice.type === "continuous"
    ? `Size: Continuous ${span}`
    : `Size: Stepwise ${span} with step ${choice.step.width}/${choice.step.height}`;
}

export function modeLines(title: string, modes: FormatModes[], withSizes: boolean): string[] {
  const sizeLines = (size: SizeChoice) => [
    `\t\t${sizeLine(size)}`,
    ...(size.type === "discrete" ? size.intervals : []).map((choice) => `\t\t\t${intervalLine(choice)}`),
  ];
  const position = (name: string) => (FLAG_ORDER.includes(name) ? FLAG_ORDER.indexOf(name) : FLAG_ORDER.length);
  const entries = modes.flatMap(({ format, description, flags, sizes }, index) => {
    const remarks = bitNames(flags, FORMAT_FLAGS).sort((a, b) => position(a) - position(b));
    return [
      `\t[${index}]: ${quoted(format)} (${[description, ...remarks].join(", ").replace(/(HSV.*csc-)ycbcr/, "$1hsv")})`,
      ...(withSizes ? sizes.flatMap(sizeLines) : []),
    ];
  });
  return ["ioctl: VIDIOC_ENUM_FMT", `\tType: ${title}`, "", ...entries];
}
