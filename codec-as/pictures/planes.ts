// Steps from a frame's bytes towards planes of 8-bit samples.
import { highestOf } from "./levels.ts";
import { type PixelWasm, SLACK } from "./pixel-wasm.ts";
import type { Channel, PixelSource } from "./source.ts";

export interface Plane {
  at: number;
  pitch: number;
  width: number;
  height: number;
  /** How often it has been halved, against the frame. */
  halvings: [across: number, down: number];
}

/** A JPEG is made of units this large, so a plane has room to be filled up to the next. */
export const UNIT = 16;

export const rowOf = ({ at, pitch }: Plane, y: number): number => at + y * pitch;

export function newPlane(wasm: PixelWasm, { width, height, halvings }: Omit<Plane, "at" | "pitch">): Plane {
  const pitch = Math.ceil(width / UNIT) * UNIT + SLACK;
  return { at: wasm.reserve(pitch * (height + UNIT)), pitch, width, height, halvings };
}

function storedRow({ firstField, isHalfHeight }: PixelSource, { height }: Channel, y: number): number {
  if (isHalfHeight) return y >> 1;
  if (firstField === undefined) return y;
  return (y >> 1) + ((y & 1) === firstField ? 0 : (height + 1 - firstField) >> 1);
}

/** @param range The values of a channel of words that become 0 and 255. */
export function unpack(
  wasm: PixelWasm,
  frame: number,
  source: PixelSource,
  channel: Channel,
  [low, high] = [0, highestOf(channel)],
): Plane {
  const { start, stride, width, period, places, field } = channel;
  const plane = newPlane(wasm, { ...channel, height: channel.height * (source.isHalfHeight ? 2 : 1) });
  const offsetOf = (_: unknown, x: number) => Math.floor(x / places.length) * period + (places[x % places.length] ?? 0);
  const positions = wasm.place(Array.from({ length: 16 }, offsetOf));
  const [{ pickBits, pickBytes }, mask, span] = [wasm.loops, highestOf(channel), (16 / places.length) * period];
  for (let y = 0; y < plane.height; y++) {
    const from = frame + start + storedRow(source, channel, y) * stride;
    if (field) pickBits(from, rowOf(plane, y), width, Number(field.isBigEndian), field.shift, mask, low, high);
    else pickBytes(from, rowOf(plane, y), width, positions, span);
  }
  return plane;
}

/** The red, green and blue planes of a Bayer picture. */
export function demosaic(wasm: PixelWasm, raw: Plane, mosaic: string): Plane[] {
  const { width, height } = raw;
  const [red, green, blue] = [newPlane(wasm, raw), newPlane(wasm, raw), newPlane(wasm, raw)];
  const { bytes, loops } = wasm;
  // Mirroring the edge columns continues the Bayer pattern.
  for (let y = 0; y < height; y++) {
    const row = rowOf(raw, y);
    bytes[row - 1] = bytes[row + Math.min(1, width - 1)] ?? 0;
    bytes[row + width] = bytes[row + Math.max(0, width - 2)] ?? 0;
  }
  for (let y = 0; y < height; y++) {
    const filters = y & 1 ? mosaic.slice(2) : mosaic.slice(0, 2);
    const [own, other] = filters.includes("R") ? [red, blue] : [blue, red];
    loops.demosaic(
      rowOf(raw, Math.min(Math.abs(y - 1), height - 1)),
      rowOf(raw, y),
      rowOf(raw, y + 1 < height ? y + 1 : Math.max(0, y - 1)),
      rowOf(own, y),
      rowOf(green, y),
      rowOf(other, y),
      width,
      Number(filters.startsWith("G")),
    );
  }
  return [red, green, blue];
}

/** Halves a plane, in place, until it has been halved that often in both directions. */
export function shrink(wasm: PixelWasm, plane: Plane, halvings: number): Plane {
  const [across = 0, down = 0] = plane.halvings.map((done) => Number(done < halvings));
  if (!across && !down) return plane;
  const [width, height] = [(plane.width + across) >> across, (plane.height + down) >> down];
  const { bytes, loops } = wasm;
  for (let y = 0; y < plane.height && across & plane.width; y++) {
    const end = rowOf(plane, y) + plane.width;
    bytes[end] = bytes[end - 1] ?? 0;
  }
  const average = across ? loops.halve : loops.halveDown;
  for (let y = 0; y < height; y++)
    average(
      rowOf(plane, y << down),
      rowOf(plane, Math.min((y << down) + down, plane.height - 1)),
      rowOf(plane, y),
      width,
    );
  return shrink(
    wasm,
    { ...plane, width, height, halvings: [plane.halvings[0] + across, plane.halvings[1] + down] },
    halvings,
  );
}
