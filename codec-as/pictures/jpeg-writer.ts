import type { Picture } from "./convert.ts";
import { fromHex, huffmanTables, STANDARD_STEPS, STANDARD_TABLES, ZIGZAG } from "./jpeg-tables.ts";
import type { PixelWasm } from "./pixel-wasm.ts";
import { type Plane, rowOf, UNIT } from "./planes.ts";

const DEFAULT_QUALITY = 80;
/** Six blocks of 64 values, each of up to 27 bits, if every byte needed stuffing. */
const MAX_UNIT_BYTES = 2592;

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

function codesOf(definition: Uint8Array): Uint32Array {
  const codes = new Uint32Array(256);
  let [code, symbol] = [0, 16];
  for (let length = 1; length <= 16; length++, code <<= 1)
    for (let count = definition[length - 1] ?? 0; count; count--)
      codes[definition[symbol++] ?? 0] = (code++ << 8) | length;
  return codes;
}

const factorsOf = (steps: Uint8Array) =>
  new Int16Array(64).map((_, index) =>
    Math.round(32_768 / ((steps[transposed(index)] ?? 1) * gainOf(index >> 3) * gainOf(index & 7))),
  );

/** In the form that assembly/pixels/jpeg-write.ts reads, with room for the factors. */
function componentTable(number: number): number[] {
  const definitions = new Map(huffmanTables(STANDARD_TABLES, 4, STANDARD_TABLES.length));
  const codes = [number, number + 4].map((table) => codesOf(STANDARD_TABLES.subarray(definitions.get(table))));
  return [new Int16Array(64), ...codes].flatMap(({ buffer }) => [...new Uint8Array(buffer)]);
}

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
  #tables: number[];
  #order: number;

  constructor(private readonly wasm: PixelWasm) {
    wasm.clear();
    this.#tables = [0, 1].map((number) => wasm.place(componentTable(number)));
    this.#order = wasm.place(ZIGZAG.map(transposed));
    wasm.keep();
  }

  /** The result is a view of the WebAssembly memory, which the next job overwrites. */
  write({ width, height, planes }: Picture, quality = DEFAULT_QUALITY): Uint8Array {
    const { wasm } = this;
    const [across, down, [y, cb, cr]] = [Math.ceil(width / UNIT), Math.ceil(height / UNIT), planes];
    for (const plane of planes) {
      const side = plane === y ? UNIT : UNIT / 2;
      padPlane(wasm.bytes, plane, across * side, down * side);
    }
    const steps = stepsAt(quality);
    for (const [number, each] of steps.entries())
      wasm.bytes.set(new Uint8Array(factorsOf(each).buffer), this.#tables[number]);
    const header = [
      ...BEFORE_STEPS,
      ...steps.flatMap((each, number) => [number, ...ZIGZAG.map((index) => each[index] ?? 0)]),
      ...STANDARD_TABLES,
      ...BEFORE_SIZE,
      ...[height >> 8, height, width >> 8, width],
      ...AFTER_SIZE,
    ];
    const start = wasm.place(header);
    let end = start + header.length;
    wasm.loops.beginScan(this.#order, end);
    for (let row = 0; row < down; row++) {
      wasm.growTo(end + (across + 1) * MAX_UNIT_BYTES);
      const [luma, chroma] = [row * UNIT, (row * UNIT) / 2];
      end = wasm.loops.writeUnits(
        rowOf(y, luma),
        y.pitch,
        rowOf(cb, chroma),
        rowOf(cr, chroma),
        cb.pitch,
        across,
        ...this.#tables,
      );
    }
    end = wasm.loops.endScan();
    wasm.bytes.set([0xff, 0xd9], end);
    return wasm.bytes.subarray(start, end + 2);
  }
}
