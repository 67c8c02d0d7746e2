import type { Picture } from "./convert.ts";
import { codesOf, fitTable } from "./huffman-codes.ts";
import { fromHex, huffmanTables, STANDARD_STEPS, STANDARD_TABLES, ZIGZAG } from "./jpeg-tables.ts";
import type { PixelWasm } from "./pixel-wasm.ts";
import { type Plane, rowOf, UNIT } from "./planes.ts";

const DEFAULT_QUALITY = 80;
/** A value has up to 27 bits, and every byte may need stuffing. */
const MAX_VALUE_BYTES = 7;
const MAX_UNIT_BYTES = 6 * 64 * MAX_VALUE_BYTES;
/**
 * Below the default quality, Huffman tables that are fitted to the picture save up to a quarter of its bytes. That
 * takes four bytes of memory for each value, so a picture that is larger than this keeps the standard tables.
 */
const MAX_FITTED_PIXELS = 1920 * 1080;
/** The layout that assembly/pixels/jpeg-write.ts reads: for luma and for chroma, factors, DC codes and AC codes. */
const [FACTOR_BYTES, CODE_BYTES] = [128, 1024];
const COMPONENT_BYTES = FACTOR_BYTES + 2 * CODE_BYTES;
/** The Huffman tables, by their names in a header. The high digit is 1 for AC, and the low digit is 1 for chroma. */
const TABLE_NAMES = [0x00, 0x10, 0x01, 0x11];
const STANDARD_CODES = [...huffmanTables(STANDARD_TABLES, 4, STANDARD_TABLES.length)].map(([, at]) =>
  codesOf(STANDARD_TABLES.subarray(at)),
);

/** The steps for luma and for chroma, as libjpeg scales them. */
function stepsAt(quality: number): Uint8Array[] {
  const percent = quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;
  // The last frequency's factor would not fit 16 bits with a step of 1.
  const scaled = (step: number, index: number) => Math.max(index === 63 ? 2 : 1, Math.round((step * percent) / 100));
  return STANDARD_STEPS.map((steps) => steps.map((step, index) => Math.min(255, scaled(step, index))));
}

const transposed = (index: number) => (index >> 3) | ((index & 7) << 3);

const BEFORE_STEPS = fromHex("ffd8ffe000104a46494600010100000100010000ffdb0084");
const BEFORE_SIZE = fromHex("ffc0001108");
/** What follows the height and the width: three components in 4:2:0, and the start of their scan. */
const AFTER_SIZE = fromHex("03012200021101031101ffda000c03010002110311003f00");

/** What the transform multiplies a frequency by. */
const gainOf = (frequency: number) =>
  Math.sqrt(8) * (frequency ? Math.SQRT2 * Math.cos((frequency * Math.PI) / 16) : 1);

const factorsOf = (steps: Uint8Array) =>
  new Int16Array(64).map((_, index) =>
    Math.round(32_768 / ((steps[transposed(index)] ?? 1) * gainOf(index >> 3) * gainOf(index & 7))),
  );

const headerOf = ({ width, height }: Picture, steps: Uint8Array[], huffmanSegment: Iterable<number>) => [
  ...BEFORE_STEPS,
  ...steps.flatMap((each, number) => [number, ...ZIGZAG.map((index) => each[index] ?? 0)]),
  ...huffmanSegment,
  ...BEFORE_SIZE,
  ...[height >> 8, height, width >> 8, width],
  ...AFTER_SIZE,
];

/** Pads a plane by repeating its last column and row, since a sharp edge there would cause ringing in the picture. */
function padPlane(bytes: Uint8Array, plane: Plane, width: number, height: number): void {
  for (let y = 0; y < plane.height && plane.width < width; y++) {
    const end = rowOf(plane, y) + plane.width;
    bytes.fill(bytes[end - 1] ?? 0, end, end + width - plane.width);
  }
  const last = rowOf(plane, plane.height - 1);
  for (let y = plane.height; y < height; y++) bytes.copyWithin(rowOf(plane, y), last, last + width);
}

/** Compresses pictures that are in the WebAssembly memory. */
export class JpegWriter {
  #tables: number;
  #order: number;

  constructor(private readonly wasm: PixelWasm) {
    wasm.clear();
    this.#tables = wasm.reserve(2 * COMPONENT_BYTES);
    this.#order = wasm.place(ZIGZAG.map(transposed));
    wasm.keep();
  }

  /**
   * The result is a view of the WebAssembly memory, which the next job overwrites.
   * @param quality From 1 to 100, on libjpeg's scale.
   */
  write(picture: Picture, quality = DEFAULT_QUALITY): Uint8Array {
    const { wasm } = this;
    const steps = stepsAt(quality);
    for (const [number, each] of steps.entries())
      wasm.bytes.set(new Uint8Array(factorsOf(each).buffer), this.#tables + number * COMPONENT_BYTES);
    const isFitted = quality < DEFAULT_QUALITY && picture.width * picture.height <= MAX_FITTED_PIXELS;
    const start = isFitted ? this.#writeFitted(picture, steps) : this.#writeStandard(picture, steps);
    const end = wasm.loops.endScan();
    wasm.bytes.set([0xff, 0xd9], end);
    return wasm.bytes.subarray(start, end + 2);
  }

  #writeStandard(picture: Picture, steps: Uint8Array[]): number {
    for (const [index, name] of TABLE_NAMES.entries()) this.#codes(name).set(STANDARD_CODES[index] ?? []);
    const start = this.#beginFile(headerOf(picture, steps, STANDARD_TABLES));
    this.#writeUnits(picture);
    return start;
  }

  /** Records the picture's values and counts their symbols, and then writes them with the best codes. */
  #writeFitted(picture: Picture, steps: Uint8Array[]): number {
    const { wasm } = this;
    for (const name of TABLE_NAMES) this.#codes(name).fill(0);
    const values = wasm.reserve(0);
    wasm.loops.beginScan(this.#order, this.#tables, values, 1);
    const valuesEnd = this.#writeUnits(picture);
    wasm.reserve(valuesEnd - values);
    const tables = TABLE_NAMES.flatMap((name) => {
      const definition = fitTable(this.#codes(name));
      this.#codes(name).set(codesOf(definition));
      return [name, ...definition];
    });
    const length = tables.length + 2;
    const start = this.#beginFile(headerOf(picture, steps, [0xff, 0xc4, length >> 8, length, ...tables]));
    wasm.reserve(((valuesEnd - values) / 4) * MAX_VALUE_BYTES);
    wasm.loops.writeRecorded(values, valuesEnd);
    return start;
  }

  #codes(name: number): Uint32Array {
    const at = this.#tables + (name & 1) * COMPONENT_BYTES + FACTOR_BYTES + (name >> 4) * CODE_BYTES;
    return new Uint32Array(this.wasm.bytes.buffer, at, 256);
  }

  #beginFile(header: number[]): number {
    const start = this.wasm.place(header);
    this.wasm.loops.beginScan(this.#order, this.#tables, start + header.length, 0);
    return start;
  }

  /** The output grows from the last reservation on. Returns its end. */
  #writeUnits({ width, height, planes }: Picture): number {
    const { wasm } = this;
    const [across, down, [y, cb, cr]] = [Math.ceil(width / UNIT), Math.ceil(height / UNIT), planes];
    for (const plane of planes) {
      const side = plane === y ? UNIT : UNIT / 2;
      padPlane(wasm.bytes, plane, across * side, down * side);
    }
    let end = wasm.reserve(0);
    for (let row = 0; row < down; row++) {
      wasm.growTo(end + (across + 1) * MAX_UNIT_BYTES);
      const [luma, chroma] = [row * UNIT, (row * UNIT) / 2];
      end = wasm.loops.writeUnits(rowOf(y, luma), y.pitch, rowOf(cb, chroma), rowOf(cr, chroma), cb.pitch, across);
    }
    return end;
  }
}
