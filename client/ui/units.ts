// The units that the kernel's documentation gives to controls.
import { Cid } from "../../codec-as/constants.ts";
import { invalid, quote } from "../../protocol/errors.ts";
import type { Control } from "../index.ts";
import { numberText, t } from "./text/messages.ts";

export interface Unit {
  symbol: string;
  /** How many raw values make one. */
  raw: number;
}

const DEGREES = { symbol: "°", raw: 1 };
const ARC_SECONDS = { symbol: "°", raw: 3600 };
const MILLIAMPERES = { symbol: "mA", raw: 1 };

const UNITS = new Map<number, Unit>([
  [Cid.EXPOSURE_ABSOLUTE, { symbol: "ms", raw: 10 }],
  [Cid.WHITE_BALANCE_TEMPERATURE, { symbol: "K", raw: 1 }],
  [Cid.PAN_ABSOLUTE, ARC_SECONDS],
  [Cid.TILT_ABSOLUTE, ARC_SECONDS],
  [Cid.ROTATE, DEGREES],
  [Cid.CAMERA_SENSOR_ROTATION, DEGREES],
  [Cid.AUTO_EXPOSURE_BIAS, { symbol: "EV", raw: 1000 }],
  [Cid.FLASH_TIMEOUT, { symbol: "ms", raw: 1000 }],
  [Cid.FLASH_INTENSITY, MILLIAMPERES],
  [Cid.FLASH_TORCH_INTENSITY, MILLIAMPERES],
  [Cid.MPEG_VIDEO_BITRATE, { symbol: "kbit/s", raw: 1000 }],
  [
    Cid.VBLANK,
    {
      get symbol() {
        return t("controls.lines");
      },
      raw: 1,
    },
  ],
  [Cid.HBLANK, { symbol: "px", raw: 1 }],
  [Cid.LINK_FREQ, { symbol: "MHz", raw: 1e6 }],
  [Cid.PIXEL_RATE, { symbol: "Mpx/s", raw: 1e6 }],
]);

/** An ordinary menu has no unit, since its values are indexes. */
export function unitOf({ id, type, dims }: Control): Unit | undefined {
  return type.startsWith("integer") && dims.length === 0 ? UNITS.get(id) : undefined;
}

export const inUnit = (value: unknown, { raw }: Unit): string => numberText(Number(value) / raw);

export const withUnit = (value: unknown, unit: Unit | undefined): string =>
  unit ? `${inUnit(value, unit)}${unit.symbol === "°" ? "" : " "}${unit.symbol}` : String(value);

/** Undoes what a locale does to a number: a decimal comma, a minus sign, and a mark of direction. */
export const plainNumber = (text: string): string =>
  text.replace("\u200e", "").replace("−", "-").replace(",", ".").trim();

/** The raw value of "12.5", "12,5" or "12.5 ms". */
export function parseInUnit(label: string, text: string, { symbol, raw }: Unit): number {
  const [, number, rest = ""] = /^([-+]?\d*\.?\d+)\s*(.*)$/.exec(plainNumber(text)) ?? [];
  if (!number || (rest && rest.toLowerCase() !== symbol.toLowerCase()))
    throw invalid(t("controls.notInUnit", { label, unit: symbol, text: quote(text) }));
  return Math.round(Number(number) * raw);
}
