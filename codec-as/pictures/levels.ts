// How bright a raw picture is, from a grid of its samples.
import type { Channel, PixelSource } from "./source.ts";

/** Odd, so that the grid meets every colour of a mosaic. */
const GRID = 47;
/** Dead pixels and rows of telemetry must not set the range. */
const OUTLIERS = 0.005;
/**
 * A picture that uses less than the first fraction of its range is stretched fully, and above the second not at all.
 */
const [FULL_STRETCH_BELOW, NO_STRETCH_ABOVE] = [1 / 8, 1 / 2];
/** Fewer levels than this are noise. */
const MIN_SPAN = 64;

export const highestOf = ({ field }: Channel): number => 2 ** (field?.bits ?? 8) - 1;

/** Grey with more bits than a JPEG has, as thermal and scientific cameras send. */
export const isDeepGrey = ({ model, channels }: PixelSource): boolean => model === "grey" && !!channels[0]?.field;

function sample(frame: Uint8Array, channel: Channel): Uint16Array {
  const { start, stride, width, height, period, places, field } = channel;
  const [samples, highest] = [new Uint16Array(GRID * GRID), highestOf(channel)];
  for (let index = 0; index < samples.length; index++) {
    const x = Math.floor((((index % GRID) + 0.5) * width) / GRID);
    const y = Math.floor(((Math.floor(index / GRID) + 0.5) * height) / GRID);
    const at = start + y * stride + Math.floor(x / places.length) * period + (places[x % places.length] ?? 0);
    const first = frame[at] ?? 0;
    const second = field ? (frame[at + 1] ?? 0) : 0;
    const word = field?.isBigEndian ? (first << 8) | second : first | (second << 8);
    samples[index] = (word >> (field?.shift ?? 0)) & highest;
  }
  return samples;
}

/** Each channel's mean, from 0 to 255. */
export function meanLevels(frame: Uint8Array, { channels }: PixelSource): number[] {
  return channels.map((channel) => {
    const samples = sample(frame, channel);
    return (samples.reduce((sum, value) => sum + value) / samples.length / highestOf(channel)) * 255;
  });
}

/**
 * The values to show as black and white, given those that the format defines. The change from one to the other is
 * gradual, so a stream does not flicker between them.
 */
export function rangeToShow(frame: Uint8Array, channel: Channel, [black, white]: [number, number]): [number, number] {
  const samples = sample(frame, channel).sort();
  const skipped = Math.floor(samples.length * OUTLIERS);
  const [low = 0, high = 0] = [samples[skipped], samples[samples.length - 1 - skipped]];
  const [used, highest] = [high - low, highestOf(channel)];
  // The missing span is shared so that a flat picture keeps its grey.
  const missing = Math.max(0, MIN_SPAN - used);
  const from = missing ? low - (missing * low) / (highest - used) : low;
  const unstretchedShare = Math.max(
    0,
    Math.min(1, (used / highest - FULL_STRETCH_BELOW) / (NO_STRETCH_ABOVE - FULL_STRETCH_BELOW)),
  );
  const blend = (stretched: number, plain: number) => Math.round(stretched + (plain - stretched) * unstretchedShare);
  return [blend(from, black), blend(from + used + missing, white)];
}
