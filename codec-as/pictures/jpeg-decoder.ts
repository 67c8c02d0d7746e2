// Decodes a camera's JPEG to the planes that the writer takes, and scales it down on the way.
import type { Picture } from "./convert.ts";
import {
  blocksPerUnit,
  type Component,
  describeScan,
  Marker,
  readScan,
  readSegments,
  type Scan,
  type Target,
} from "./jpeg-reader.ts";
import { ZIGZAG } from "./jpeg-tables.ts";
import type { PixelWasm } from "./pixel-wasm.ts";
import { newPlane, type Plane, rowOf, shrink } from "./planes.ts";

/** 8K fits. WebAssembly memory never shrinks, so a header must not be able to claim more. */
const MAX_PIXELS = 2 ** 25;
/** A block has at least two codes, of at least one bit each. */
const MAX_BLOCKS_PER_BYTE = 4;
/** The unit that assembly/pixels/patterns.ts expects. */
const PATTERN_SCALE = 131_072;
const NO_COLOUR = 128;

const knownPatterns = new Map<string, Uint8Array>();

/** A frequency's cosine, averaged over the pixels that become one of a block's `size` samples. */
function meanCosine(frequency: number, sample: number, size: number): number {
  const span = 8 / size;
  let sum = 0;
  for (let x = sample * span; x < (sample + 1) * span; x++) sum += Math.cos(((2 * x + 1) * frequency * Math.PI) / 16);
  return sum / span / (frequency ? 2 : Math.sqrt(8));
}

/** What each coefficient, in zigzag order, adds to the samples of a block that is decoded to this size. */
function patternsFor(width: number, height: number): Uint8Array {
  const [key, samples] = [`${width}x${height}`, width * height];
  const valueAt = (_: number, at: number) => {
    const [index = 0, x, y] = [ZIGZAG[Math.floor(at / samples)], at % width, Math.floor((at % samples) / width)];
    return Math.round(PATTERN_SCALE * meanCosine(index & 7, x, width) * meanCosine(index >> 3, y, height));
  };
  const patterns = knownPatterns.get(key) ?? new Uint8Array(new Int16Array(64 * samples).map(valueAt).buffer);
  knownPatterns.set(key, patterns);
  return patterns;
}

/** Follows libjpeg, since the standard does not say what the components mean. */
function isRgb({ bytes, segments, components }: Scan): boolean {
  const find = (marker: number, name: string) =>
    segments.find(
      (each) => each.marker === marker && name === String.fromCharCode(...bytes.subarray(each.start, each.start + 4)),
    );
  if (components.length !== 3 || find(Marker.jfif, "JFIF")) return false;
  const adobe = find(Marker.adobe, "Adob");
  return adobe ? bytes[adobe.start + 11] === 0 : String.fromCharCode(...components.map(({ id }) => id)) === "RGB";
}

function canDecode(scan: Scan): boolean {
  const { bytes, segments, start, components, width, height, columns, rows } = scan;
  const [luma, scanHeader] = [components[0] as Component, segments.at(-1)?.start ?? 0];
  const isUsual = ({ id, across, down, steps }: Component, index: number) =>
    steps &&
    id === bytes[scanHeader + 1 + 2 * index] &&
    [luma.across / across, luma.down / down].every((ratio) => ratio === 1 || ratio === 2);
  return (
    scan.precision === 8 &&
    (components.length === 1 || components.length === 3) &&
    Math.max(luma.across, luma.down) <= 2 &&
    components.every(isUsual) &&
    !isRgb(scan) &&
    width * height <= MAX_PIXELS &&
    columns * rows * blocksPerUnit(components) <= (bytes.length - start) * MAX_BLOCKS_PER_BYTE
  );
}

/** A block cannot become less than one sample, so the plane may have been halved less often than is wanted. */
function targetFor(wasm: PixelWasm, scan: Scan, component: Component, wanted: number): Target {
  const luma = scan.components[0] as Component;
  const along = (side: "across" | "down", pixels: number) => {
    const covered = (8 * luma[side]) / component[side];
    const halvings = Math.min(wanted, Math.log2(covered));
    return { halvings, block: covered >> halvings, samples: Math.ceil(pixels / 2 ** halvings) };
  };
  const [x, y] = [along("across", scan.width), along("down", scan.height)];
  return {
    plane: newPlane(wasm, { width: x.samples, height: y.samples, halvings: [x.halvings, y.halvings] }),
    width: x.block,
    height: y.block,
    steps: wasm.place(new Uint8Array((component.steps as Uint16Array).buffer)),
    patterns: wasm.place(patternsFor(x.block, y.block)),
  };
}

/** Cameras whose height is no multiple of a unit's may leave out the last row of units. */
function lacksOnlyLastRow({ columns, rows, height, components }: Scan, units: number): boolean {
  return rows > 1 && units === columns * (rows - 1) && height % (8 * (components[0]?.down ?? 1)) !== 0;
}

function repeatRowAbove({ bytes }: PixelWasm, plane: Plane, firstMissing: number): void {
  const above = rowOf(plane, firstMissing - 1);
  for (let y = firstMissing; y < plane.height; y++) bytes.copyWithin(rowOf(plane, y), above, above + plane.width);
}

function colourless(wasm: PixelWasm, { width, height, halvings: [halvings] }: Plane): Plane {
  const size = { width: (width + 1) >> 1, height: (height + 1) >> 1 };
  const plane = newPlane(wasm, { ...size, halvings: [halvings + 1, halvings + 1] });
  wasm.bytes.fill(NO_COLOUR, plane.at, rowOf(plane, plane.height));
  return plane;
}

/**
 * Halves the picture up to three times, and rounds its size up, as libjpeg does. The result is in the WebAssembly
 * memory until the next job. It is undefined for a damaged JPEG, and for the kinds that cameras do not send.
 */
export function decode(wasm: PixelWasm, jpeg: Uint8Array, halvings: number): Picture | undefined {
  const segments = readSegments(jpeg);
  const scan = segments && describeScan(jpeg, segments);
  if (!scan || !canDecode(scan)) return undefined;
  wasm.clear();
  const wanted = (index: number) => halvings + Number(index > 0);
  const targets = scan.components.map((component, index) => targetFor(wasm, scan, component, wanted(index)));
  const units = readScan(wasm, scan, targets)?.units ?? 0;
  if (units < scan.columns * scan.rows) {
    if (!lacksOnlyLastRow(scan, units)) return undefined;
    for (const [index, { plane, height }] of targets.entries())
      repeatRowAbove(wasm, plane, (scan.rows - 1) * (scan.components[index]?.down ?? 1) * height);
  }
  const planes = targets.map(({ plane }, index) => shrink(wasm, plane, wanted(index))) as [Plane, ...Plane[]];
  const [y, cb = colourless(wasm, y), cr = cb] = planes;
  return { width: y.width, height: y.height, planes: [y, cb, cr] };
}
