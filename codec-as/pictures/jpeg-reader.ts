// Reads a JPEG's header and walks its scan, which shows whether it is complete and how bright it is.
import { huffmanTables, STANDARD_TABLES } from "./jpeg-tables.ts";
import type { PixelWasm } from "./pixel-wasm.ts";
import { type Plane, rowOf } from "./planes.ts";

export const Marker = {
  baseline: 0xc0,
  extended: 0xc1,
  huffmanTables: 0xc4,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  steps: 0xdb,
  restartInterval: 0xdd,
  jfif: 0xe0,
  adobe: 0xee,
} as const;

/** `start` and `end` enclose what follows the marker and the length. */
export interface Segment {
  marker: number;
  start: number;
  end: number;
}

const MAX_BLOCKS_PER_UNIT = 10;
/** The number of 32-bit fields that assembly/pixels/jpeg-read.ts reads for each block. */
const PLAN_FIELDS = 11;
/** The scan's end is checked after each block, which may have read 64 values of 31 bits by then. */
const OVERRUN_BYTES = 256;

const wordAt = (bytes: Uint8Array, at: number) => ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);

/** The segments up to the first scan's, which is the last. undefined if it is no JPEG, or ends before that. */
export function readSegments(bytes: Uint8Array): Segment[] | undefined {
  if (bytes[0] !== 0xff || bytes[1] !== Marker.start) return undefined;
  const segments: Segment[] = [];
  for (let at = 2; bytes[at] === 0xff; ) {
    const marker = bytes[at + 1] ?? 0;
    // A marker may be padded with more 0xff.
    if (marker === 0xff) {
      at++;
      continue;
    }
    const end = at + 2 + wordAt(bytes, at + 2);
    if (end > bytes.length) break;
    segments.push({ marker, start: at + 4, end });
    if (marker === Marker.scan) return segments;
    at = end;
  }
  return undefined;
}

/** The size that a JPEG's frame header declares. It is undefined if the bytes are no JPEG. */
export function readSize(bytes: Uint8Array): { width: number; height: number } | undefined {
  const header = readSegments(bytes)?.find(({ marker }) => marker >= Marker.baseline && marker < Marker.huffmanTables);
  return header && { width: wordAt(bytes, header.start + 3), height: wordAt(bytes, header.start + 1) };
}

export interface Component {
  id: number;
  /** How many blocks it has in a unit. */
  across: number;
  down: number;
  /** The quantiser's steps in zigzag order, if the JPEG defines them. */
  steps?: Uint16Array;
  dcTable: number;
  acTable: number;
}

/** A sequential JPEG with all of its components in one scan. A unit is what the standard calls an MCU. */
export interface Scan {
  bytes: Uint8Array;
  segments: Segment[];
  /** Where the coded data starts. */
  start: number;
  precision: number;
  width: number;
  height: number;
  components: Component[];
  columns: number;
  rows: number;
  restartInterval: number;
}

function stepTables(bytes: Uint8Array, segments: Segment[]): (Uint16Array | undefined)[] {
  const starts: (number | undefined)[] = [];
  const isWide = (at: number) => (bytes[at] ?? 0) & 16;
  for (const { marker, start, end } of segments) {
    for (let at = start; marker === Marker.steps && at < end; ) {
      const next = at + (isWide(at) ? 129 : 65);
      if (next <= end) starts[(bytes[at] ?? 0) & 3] = at;
      at = next;
    }
  }
  const read = (at: number) =>
    new Uint16Array(64).map((_, place) =>
      isWide(at) ? wordAt(bytes, at + 1 + 2 * place) : (bytes[at + 1 + place] ?? 0),
    );
  return starts.map((at) => (at === undefined ? undefined : read(at)));
}

/** undefined for the kinds of JPEG that cameras rarely send, such as progressive ones. */
export function describeScan(bytes: Uint8Array, segments: Segment[]): Scan | undefined {
  const find = (...markers: number[]) => segments.find(({ marker }) => markers.includes(marker))?.start;
  const [header, restarts] = [find(Marker.baseline, Marker.extended), find(Marker.restartInterval)];
  const [scan, byteAt] = [segments.at(-1), (at: number) => bytes[at] ?? 0];
  const count = header === undefined ? 0 : byteAt(header + 5);
  if (header === undefined || !scan || bytes[scan.start] !== count || count < 1 || count > 4) return undefined;
  const steps = stepTables(bytes, segments);
  const components = Array.from({ length: count }, (_, index) => {
    const [at, tables] = [header + 6 + 3 * index, byteAt(scan.start + 2 + 2 * index)];
    // A lone component's blocks are not grouped, whatever its header says.
    const sampling = count === 1 ? 0x11 : byteAt(at + 1);
    const [across, down, dcTable, acTable] = [sampling >> 4, sampling & 15, (tables >> 4) & 3, 4 + (tables & 3)];
    return { id: byteAt(at), across, down, steps: steps[byteAt(at + 2)], dcTable, acTable };
  });
  const [width, height] = [wordAt(bytes, header + 3), wordAt(bytes, header + 1)];
  if (!width || !height || !blocksPerUnit(components) || blocksPerUnit(components) > MAX_BLOCKS_PER_UNIT)
    return undefined;
  const unitSize = (side: "across" | "down") => 8 * Math.max(1, ...components.map((component) => component[side]));
  return {
    bytes,
    segments,
    start: scan.end,
    precision: byteAt(header),
    width,
    height,
    components,
    columns: Math.ceil(width / unitSize("across")),
    rows: Math.ceil(height / unitSize("down")),
    restartInterval: restarts === undefined ? 0 : wordAt(bytes, restarts),
  };
}

export const blocksPerUnit = (components: Component[]): number =>
  components.reduce((sum, { across, down }) => sum + across * down, 0);

function loadTables(wasm: PixelWasm, frame: number, bytes: Uint8Array, segments: Segment[]): Set<number> {
  const standard = wasm.place(STANDARD_TABLES);
  const tables = new Map<number, number>();
  for (const [table, at] of huffmanTables(STANDARD_TABLES, 4, STANDARD_TABLES.length)) tables.set(table, standard + at);
  for (const { marker, start, end } of segments)
    if (marker === Marker.huffmanTables)
      for (const [table, at] of huffmanTables(bytes, start, end)) tables.set(table, frame + at);
  for (const [table, at] of tables) wasm.loops.useTable(table, at);
  return new Set(tables.keys());
}

/** Where a component's samples go. */
export interface Target {
  plane: Plane;
  /** The size that each block is decoded to. */
  width: number;
  height: number;
  /** Addresses in the WebAssembly memory. */
  steps: number;
  patterns: number;
}

function planOf(components: Component[], targets: Target[]): Uint8Array {
  const plan = new Int32Array(PLAN_FIELDS * blocksPerUnit(components));
  let at = 0;
  for (const [index, { across, down, dcTable, acTable }] of components.entries()) {
    for (let block = 0; block < across * down; block++, at += PLAN_FIELDS) {
      plan.set([index, dcTable, acTable], at);
      const target = targets[index];
      if (!target) continue;
      const { plane, width, height, steps, patterns } = target;
      const first = rowOf(plane, Math.floor(block / across) * height) + (block % across) * width;
      const strides = [across * width, down * height * plane.pitch, plane.pitch];
      plan.set([steps, patterns, width, 2 * width * height, first, ...strides], at + 3);
    }
  }
  return new Uint8Array(plan.buffer);
}

/**
 * Reads the scan as far as it is sound, and decodes it if there are `targets`. Returns the number of units read, and
 * the sum of each component's DC values, or undefined if a Huffman table is missing.
 */
export function readScan(
  wasm: PixelWasm,
  { bytes, segments, start, components, columns, rows, restartInterval }: Scan,
  targets: Target[] = [],
): { units: number; sums: Int32Array } | undefined {
  const frame = wasm.place(bytes);
  const tables = loadTables(wasm, frame, bytes, segments);
  if (!components.every(({ dcTable, acTable }) => tables.has(dcTable) && tables.has(acTable))) return undefined;
  const room = bytes.length + OVERRUN_BYTES;
  const [top, sums] = [wasm.reserve(room) + room, wasm.place(new Uint8Array(16))];
  const [plan, blocks] = [wasm.place(planOf(components, targets)), blocksPerUnit(components)];
  const end = frame + bytes.length;
  const units = wasm.loops.readScan(frame + start, end, top, columns, rows, restartInterval, plan, blocks, sums);
  return { units, sums: new Int32Array(wasm.bytes.buffer, sums, components.length) };
}

export interface Survey {
  /** How many rows of units are missing. A partly missing row counts as a fraction. */
  missingRows: number;
  /** Each component's mean, from 0 to 255. */
  levels: number[];
}

/** undefined for the kinds of JPEG that `describeScan` does not take. */
export function survey(wasm: PixelWasm, bytes: Uint8Array, segments: Segment[]): Survey | undefined {
  wasm.clear();
  const scan = describeScan(bytes, segments);
  const found = scan && readScan(wasm, scan);
  if (!scan || !found) return undefined;
  return {
    missingRows: (scan.columns * scan.rows - found.units) / scan.columns,
    levels: scan.components.map(
      ({ across, down, steps }, index) =>
        128 + ((found.sums[index] ?? 0) * (steps?.[0] ?? 1)) / (8 * (found.units * across * down || 1)),
    ),
  };
}
