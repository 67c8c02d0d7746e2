import type { Structs } from "../../../codec-as/index.ts";
import { SELECTION_FLAGS } from "../../../protocol/node/flags/area.ts";
import type { Fraction } from "../../index.ts";
import { BUS_CODES } from "./bus-codes.ts";
import { rectText } from "./device.ts";
import { colourRows, fieldName, seconds } from "./formats.ts";
import { bitNames, fpsText, rows } from "./words.ts";

const number = (code: number) => `0x${code.toString(16).padStart(4, "0")}`;
const isYuv = (code: number) => code >> 12 === 2;

export function busFormatLines(format: Structs["v4l2_mbus_framefmt"]): string[] {
  const { code, colorspace, quantization } = format;
  const colour = { colorspace, quantization, transferFunction: format.xfer_func, ycbcrEncoding: format.ycbcr_enc };
  return rows(18, [
    ["Width/Height", `${format.width}/${format.height}`],
    ["Mediabus Code", BUS_CODES.has(code) ? `${number(code)} (MEDIA_BUS_FMT_${BUS_CODES.get(code)})` : number(code)],
    ["Field", fieldName(format.field)],
    ...colourRows(colour, isYuv(code) ? "" : "RGB"),
  ]);
}

export const codeLine = ({ code }: { code: number }) =>
  BUS_CODES.has(code) ? `\t${number(code)}: MEDIA_BUS_FMT_${BUS_CODES.get(code)}` : `\t${number(code)}`;

export const sizeRangeLine = (size: Structs["v4l2_subdev_frame_size_enum"]) =>
  `\tSize Range: ${size.min_width}x${size.min_height} - ${size.max_width}x${size.max_height}`;

export const padIntervalLine = ({ interval }: { interval: Fraction }) =>
  `\tInterval: ${seconds(interval)} (${fpsText(interval)} fps)`;

export function padRateLine({ interval }: { interval: Fraction }): string {
  const { numerator, denominator } = interval;
  const rate = numerator && denominator ? fpsText(interval) : "invalid";
  return `\tFrames per second: ${rate} (${denominator}/${numerator})`;
}

export const padSelectionLine = (target: string, { r, flags }: Structs["v4l2_subdev_selection"]) =>
  `Selection: ${target}, ${rectText(r)}, Flags: ${bitNames(flags, SELECTION_FLAGS).join(" ")}`;
