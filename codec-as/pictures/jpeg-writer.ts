import type { Picture } from "./convert.ts";
import { fromHex, huffmanTables, STANDARD_STEPS, STANDARD_TABLES, ZIGZAG } from "./jpeg-tables.ts";
import type { PixelWasm } from "./pixel-wasm.ts";
import { type Plane, rowOf, UNIT } from "./planes.ts";

/** What other encoders call quality 80. */
const STEP_SCALE = 0.4;
/** Six blocks of 64 values, each of up to 27 bits, if every byte needed stuffing. */
const MAX_UNIT_BYTES = 2592;

const STEPS = STANDARD_STEPS.map((steps) => steps.map((step) => Math.round(step * STEP_SCALE)));

const transposed = (index: number) => (index >> 3) | ((index & 7) << 3);

const HEADER = Uint8Array.from([
  ...fromHex("ffd8ffe000104a46494600010100000100010000ffdb0084"),
  ...STEPS.flatMap((steps, table) => [table, ...ZIGZAG.map((index) => steps[index] ?? 0)]),
  ...STANDARD_TABLES,
  ...fromHex("ffc0001108"),
]);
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

/** In the form that assembly/pixels/jpeg-write.ts reads. */
function componentTable(steps: Uint8Array, number: number): number[] {
  const factors = Int16Array.from({ length: 64 }, (_, index) =>
    Math.round(32_768 / ((steps[transposed(index)] ?? 1) * gainOf(index >> 3) * gainOf(index & 7))),
  );
  const definitions = new Map(huffmanTables(STANDARD_TABLES, 4, STANDARD_TABLES.length));
  const codes = [number, number + 4].map((table) => codesOf(STANDARD_TABLES.subarray(definitions.get(table))));
  return [factors, ...codes].flatMap(({ buffer }) => [...new Uint8Array(buffer)]);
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
    this.#tables = STEPS.map((steps, number) => wasm.place(componentTable(steps, number)));
    this.#order = wasm.place(ZIGZAG.map(transposed));
    wasm.keep();
  }

  /** The result is a view of the WebAssembly memory, which the next job overwrites. */
  write({ width, height, planes }: Picture): Uint8Array {
    const { wasm } = this;
    const [across, down, [y, cb, cr]] = [Math.ceil(width / UNIT), Math.ceil(height / UNIT), planes];
    for (const plane of planes) {
      const side = plane === y ? UNIT : UNIT / 2;
      padPlane(wasm.bytes, plane, across * side, down * side);
    }
    const start = wasm.reserve(HEADER.length + 4 + AFTER_SIZE.length);
    wasm.bytes.set(HEADER, start);
    wasm.bytes.set([height >> 8, height, width >> 8, width, ...AFTER_SIZE], start + HEADER.length);
    let end = start + HEADER.length + 4 + AFTER_SIZE.length;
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
