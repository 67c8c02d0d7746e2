// Checks whether a camera's JPEG is complete, and measures its brightness, without decoding it.
import { huffmanTables, STANDARD_TABLES } from "./jpeg-tables.ts";
import type { PixelWasm } from "./pixel-wasm.ts";

export const Marker = {
  baseline: 0xc0,
  extended: 0xc1,
  huffmanTables: 0xc4,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  steps: 0xdb,
  restartInterval: 0xdd,
} as const;

/** `start` and `end` enclose what follows the marker and the length. */
export interface Segment {
  marker: number;
  start: number;
  end: number;
}

const MAX_BLOCKS_PER_UNIT = 10;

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

export interface Survey {
  /** How many rows of MCUs are missing. A partly missing row counts as a fraction. */
  missingRows: number;
  /** Each component's mean, from 0 to 255. */
  levels: number[];
}

/** The DC step of each quantisation table. */
function dcSteps(bytes: Uint8Array, segments: Segment[]): number[] {
  const steps: number[] = [];
  for (const { marker, start, end } of segments) {
    for (let at = start; marker === Marker.steps && at < end; ) {
      const name = bytes[at] ?? 0;
      steps[name & 3] = name & 16 ? wordAt(bytes, at + 1) : (bytes[at + 1] ?? 0);
      at += name & 16 ? 129 : 65;
    }
  }
  return steps;
}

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

/** undefined for the kinds of JPEG that cameras rarely send, such as progressive ones. */
export function survey(wasm: PixelWasm, bytes: Uint8Array, segments: Segment[]): Survey | undefined {
  const find = (...markers: number[]) => segments.find(({ marker }) => markers.includes(marker))?.start;
  const [header, restarts, scan] = [
    find(Marker.baseline, Marker.extended),
    find(Marker.restartInterval),
    segments.at(-1),
  ];
  const count = header === undefined ? 0 : (bytes[header + 5] ?? 0);
  if (header === undefined || !scan || bytes[scan.start] !== count || count < 1 || count > 4) return undefined;
  const components = Array.from({ length: count }, (_, index) => {
    // A lone component's blocks are not grouped, whatever its header says.
    const sampling = count === 1 ? 0x11 : (bytes[header + 7 + 3 * index] ?? 0);
    const tables = bytes[scan.start + 2 + 2 * index] ?? 0;
    const [across, down, steps] = [sampling >> 4, sampling & 15, bytes[header + 8 + 3 * index] ?? 0];
    return { across, down, steps, dc: (tables >> 4) & 3, ac: 4 + (tables & 3) };
  });
  const plan = components.flatMap(({ across, down, dc, ac }, index) => Array(across * down).fill([index, dc, ac]));
  const unitsAlong = (at: number, side: "across" | "down") =>
    Math.ceil(wordAt(bytes, at) / (8 * Math.max(1, ...components.map((component) => component[side]))));
  const across = unitsAlong(header + 3, "across");
  const units = across * unitsAlong(header + 1, "down");
  wasm.clear();
  const frame = wasm.place(bytes);
  const tables = loadTables(wasm, frame, bytes, segments);
  const isDefined = components.every(({ dc, ac }) => tables.has(dc) && tables.has(ac));
  if (!units || !isDefined || !plan.length || plan.length > MAX_BLOCKS_PER_UNIT) return undefined;
  const sumsAt = wasm.place(new Uint8Array(16));
  const interval = restarts === undefined ? 0 : wordAt(bytes, restarts);
  const found = wasm.loops.readScan(
    frame + scan.end,
    frame + bytes.length,
    units,
    interval,
    wasm.place(plan.flat()),
    plan.length,
    sumsAt,
  );
  const [sums, steps] = [new Int32Array(wasm.bytes.buffer, sumsAt, count), dcSteps(bytes, segments)];
  return {
    missingRows: (units - found) / across,
    levels: components.map(
      (each, index) =>
        128 + ((sums[index] ?? 0) * (steps[each.steps] ?? 1)) / (8 * (found * each.across * each.down || 1)),
    ),
  };
}
