// USB and UVC 1.0 descriptors for a bulk camera.
import { OUTPUT, PROCESSOR, TERMINAL } from "./controls.ts";

export const little = (width, value) => Array.from({ length: width }, (_, index) => (value >>> (8 * index)) & 255);
const u16 = (value) => little(2, value);
const u32 = (value) => little(4, value);
const zeros = (count) => Array(count).fill(0);

function descriptor(kind, ...fields) {
  const body = fields.flat(2);
  return [body.length + 2, kind, ...body];
}

const CLASS_SPECIFIC = 0x24;
const GUID_NAMES = { YUYV: "YUY2", GREY: "Y800" };
const GUID_TAIL = [...Buffer.from("00001000800000aa00389b71", "hex")];

export const bitsPerPixel = (fourcc) => ({ GREY: 8, NV12: 12 })[fourcc] ?? 16;

function formatDescriptors({ fourcc, frames }, index) {
  const isJpeg = fourcc === "MJPG";
  const guid = [...Buffer.from(GUID_NAMES[fourcc] ?? fourcc), ...GUID_TAIL];
  const head = isJpeg
    ? descriptor(CLASS_SPECIFIC, 6, index + 1, frames.length, 1, 1, zeros(4))
    : descriptor(CLASS_SPECIFIC, 4, index + 1, frames.length, guid, bitsPerPixel(fourcc), 1, zeros(4));
  const sizes = frames.flatMap(({ width, height, ticks }, number) => {
    const listed = Array.isArray(ticks) ? ticks : [ticks.min, ticks.max, ticks.step];
    const rates = [u32(listed[0]), Array.isArray(ticks) ? listed.length : 0, ...listed.map(u32)];
    return descriptor(
      CLASS_SPECIFIC,
      isJpeg ? 7 : 5,
      number + 1,
      0,
      u16(width),
      u16(height),
      u32(1),
      u32(1),
      u32(width * height * 2),
      rates,
    );
  });
  return [...head, ...sizes];
}

export const EXTENSION = 9;

function extensionUnit({ guid, selectors }) {
  const groups = guid
    .split("-")
    .map((hex, index) => (index < 3 ? Buffer.from(hex, "hex").reverse() : Buffer.from(hex, "hex")));
  const bitmap = Object.keys(selectors).reduce((bits, selector) => bits | (1 << (selector - 1)), 0);
  return descriptor(
    CLASS_SPECIFIC,
    6,
    EXTENSION,
    [...Buffer.concat(groups)],
    Object.keys(selectors).length,
    1,
    PROCESSOR,
    4,
    u32(bitmap),
    0,
  );
}

function configuration(formats, controls, unit) {
  const bitmap = (unit) =>
    little(
      3,
      controls.reduce((bits, control) => (control.unit === unit ? bits | (1 << control.bit) : bits), 0),
    );
  const units = [
    ...descriptor(CLASS_SPECIFIC, 2, TERMINAL, u16(0x201), zeros(8), 3, bitmap(TERMINAL)),
    ...descriptor(CLASS_SPECIFIC, 5, PROCESSOR, TERMINAL, u16(0), 3, bitmap(PROCESSOR), 0),
    ...descriptor(CLASS_SPECIFIC, 3, OUTPUT, u16(0x101), 0, unit ? EXTENSION : PROCESSOR, 0),
    ...(unit ? extensionUnit(unit) : []),
  ];
  const modes = formats.flatMap(formatDescriptors);
  const count = formats.length;
  const body = [
    ...descriptor(0x0b, 0, 2, 14, 3, 0, 2),
    ...descriptor(4, 0, 0, 0, 14, 1, 0, 2),
    ...descriptor(CLASS_SPECIFIC, 1, u16(0x100), u16(13 + units.length), u32(48_000_000), 1, 1),
    ...units,
    ...descriptor(4, 1, 0, 1, 14, 2, 0, 0),
    ...descriptor(CLASS_SPECIFIC, 1, count, u16(13 + count + modes.length), 0x81, 0, OUTPUT, 0, 0, 0, 1, zeros(count)),
    ...modes,
    ...descriptor(5, 0x81, 2, u16(512), 0),
  ];
  return [...descriptor(2, u16(9 + body.length), 2, 1, 0, 0x80, 250), ...body];
}

export function describe({ profile: { name, serial, usb = "1209:0001", unit }, formats, controls }, kind, index) {
  if (kind === 1)
    return descriptor(
      1,
      u16(0x200),
      0xef,
      2,
      1,
      64,
      usb.split(":").map((hex) => u16(Number.parseInt(hex, 16))),
      u16(0x100),
      1,
      2,
      serial ? 3 : 0,
      1,
    );
  if (kind === 2) return configuration(formats, controls, unit);
  const text = ["\u0409", "Lab", name, serial ?? ""][index];
  return kind === 3 && text !== undefined ? descriptor(3, [...Buffer.from(text, "utf16le")]) : undefined;
}
