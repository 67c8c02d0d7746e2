import { Cid, CtrlFlag, Exposure } from "../../../codec-as/constants.ts";
import { invalid, quote } from "../../../protocol/errors.ts";
import { narrow, type Wide } from "../../../protocol/model/basics.ts";
import type { Control, ControlValue } from "../../../protocol/model/control.ts";
import type { ControlInput } from "../../../protocol/model/settings.ts";
import { pickByName } from "../../../protocol/text/names.ts";
import { parseSize } from "../../../protocol/text/size.ts";
import { hasRange } from "../../../protocol/video/control-range.ts";

const WORDS = new Map([
  ["on", 1],
  ["true", 1],
  ["yes", 1],
  ["off", 0],
  ["false", 0],
  ["no", 0],
]);

/** What each type can hold. The driver clamps to the control's range, but a value must not overflow before that. */
const WIDTHS: Record<string, [bits: number, signed: boolean]> = {
  integer64: [64, true],
  bitmask: [32, false],
  u8: [8, false],
  u16: [16, false],
  u32: [32, false],
};

export function showControlValue(value: ControlInput | null): string {
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (Array.isArray(value)) return value.length > 8 ? `${value.length} values` : `[${value.join(", ")}]`;
  if (typeof value === "string") return quote(value);
  return typeof value === "object" && value ? `${value.width}x${value.height}` : String(value);
}

function toBigInt(input: ControlInput): bigint | undefined {
  if (typeof input === "boolean" || typeof input === "bigint" || Number.isSafeInteger(input))
    return BigInt(input as Wide);
  const [, sign, digits] =
    (typeof input === "string" && /^([+-]?)(0x[\da-f]{1,32}|\d{1,32})$/i.exec(input.trim())) || [];
  return digits ? (sign === "-" ? -BigInt(digits) : BigInt(digits)) : undefined;
}

function parseInteger(control: Control, input: ControlInput): Wide {
  const isSwitch = control.type === "boolean" || control.type === "button";
  const word = isSwitch && typeof input === "string" ? WORDS.get(input.trim().toLowerCase()) : undefined;
  const value = toBigInt(word ?? input);
  const range = hasRange(control) ? ` from ${control.min} to ${control.max}` : "";
  if (value === undefined || (control.type === "boolean" && value !== 0n && value !== 1n)) {
    const expected = isSwitch ? "on or off (1 or 0)" : `a whole number${range}`;
    throw invalid(`${control.name} takes ${expected}, not ${showControlValue(input)}.`);
  }
  const [bits, signed] = WIDTHS[control.type] ?? [32, true];
  if ((signed ? BigInt.asIntN : BigInt.asUintN)(bits, value) !== value) {
    throw invalid(`${value} does not fit ${control.name}${range && `, which goes${range}`}.`);
  }
  return narrow(value);
}

function parseMenu(control: Control, menu: NonNullable<Control["menu"]>, input: ControlInput): number {
  // Most webcams have no iris, and call their only automatic mode aperture priority.
  if (control.id === Cid.EXPOSURE_AUTO && typeof input === "string" && /^\s*auto(matic)?\s*$/i.test(input))
    for (const mode of [Exposure.AUTO, Exposure.APERTURE_PRIORITY])
      if (menu.some(({ index }) => index === mode)) return mode;
  const isLabel =
    typeof input === "string" && (toBigInt(input) === undefined || menu.some(({ label }) => label === input));
  if (isLabel) return pickByName(`${control.name} entry`, input, menu, ({ label }) => label).index;
  // In auto_exposure 1 means manual, so `true` would do the opposite of what it says.
  const index = typeof input === "boolean" ? Number.NaN : Number(toBigInt(input));
  // A camera can have a value that its menu lacks. That value is accepted, since keeping it needs no write.
  if (index === control.value || menu.some((entry) => entry.index === index)) return index;
  // Accept 65 for the label "65°", and true or false for the labels "on" and "off".
  const meant = typeof input === "boolean" ? (input ? "on" : "off") : `${input}°`;
  const found = menu.find(({ label }) => label === meant);
  if (found) return found.index;
  const entries = menu.map((entry) => `${entry.index} (${entry.label})`).join(", ");
  throw invalid(`${control.name} has no entry ${showControlValue(input)}. Its entries are ${entries}.`);
}

function parseString(control: Control, input: ControlInput): string {
  const text = typeof input === "object" ? undefined : String(input);
  const length = new TextEncoder().encode(text).length;
  if (text !== undefined && !text.includes("\0") && length >= control.min && length <= control.max) return text;
  throw invalid(
    `${control.name} takes text of ${control.min} to ${control.max} bytes, not ${showControlValue(input)}.`,
  );
}

function parseCompound(control: Control, input: ControlInput): ControlValue {
  if (control.type === "area") {
    const size = typeof input === "string" ? parseSize(input) : input;
    if (typeof size === "object" && "width" in size) return size;
    throw invalid(`${control.name} takes a width and a height, such as "640x480", not ${showControlValue(input)}.`);
  }
  const length = control.elements * control.elementBytes;
  // JSON has no bytes, so a stored profile gives them as numbers.
  const isByteList = Array.isArray(input) && input.every((byte) => typeof byte === "number" && (byte & 255) === byte);
  const bytes = isByteList ? Uint8Array.from(input as number[]) : input;
  if (bytes instanceof Uint8Array && bytes.length === length) return bytes;
  throw invalid(`${control.name} takes ${length} bytes, not ${showControlValue(input)}.`);
}

/** Converts a user's input to the form in which the driver returns the value. */
export function parseControlValue(control: Control, input: ControlInput): ControlValue {
  if (control.type === "area" || control.type === "compound") return parseCompound(control, input);
  const parseOne = (one: ControlInput) => {
    if (control.type === "string") return parseString(control, one);
    return control.menu ? parseMenu(control, control.menu, one) : parseInteger(control, one);
  };
  if (control.dims.length === 0) return parseOne(input);
  const capacity = control.dims.reduce((product, dim) => product * dim);
  const given = typeof input === "string" && input.includes(",") ? input.split(",") : input;
  const items: ControlInput[] =
    Array.isArray(given) || given instanceof Uint8Array ? [...given] : Array(control.elements).fill(given);
  const isDynamic = control.flags & CtrlFlag.DYNAMIC_ARRAY;
  if (isDynamic ? items.length < 1 || items.length > capacity : items.length !== capacity) {
    throw invalid(`${control.name} takes ${isDynamic ? "1 to " : ""}${capacity} values, not ${items.length}.`);
  }
  return items.map(parseOne) as Wide[] | string[];
}
