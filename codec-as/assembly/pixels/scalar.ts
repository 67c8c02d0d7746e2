// For processors without SIMD. It gives the same bytes as simd.ts.
import { Layout, Source } from "./source";

/** value * factor, in units of 1/32, rounded as q15mulr does. */
function times(value: i32, factor: i32): i32 {
  return (value * factor + 128) >> 8;
}

function toByte(sum: i32): u8 {
  return u8(max(0, min(255, (sum + 16) >> 5)));
}

/** Writes one row as a red, a green and a blue line, `pitch` bytes apart. */
export function decodeRow(source: Source, row: i32, to: usize, pitch: i32): void {
  const layout = source.layout;
  const luma = source.luma + row * source.stride;
  const chromaRow = (row >> 1) * source.chromaStride;
  for (let x = 0; x < source.width; x++) {
    if (layout >= Layout.Rgb) {
      for (let channel = 0; channel < 3; channel++) {
        const byte: i32 = layout === Layout.Rgb ? channel : 2 - channel;
        const value = load<u8>(luma + x * 3 + byte);
        store<u8>(to + channel * pitch + x, toByte(times(value - source.black, source.gain)));
      }
      continue;
    }
    let y: i32;
    let cb = 128;
    let cr = 128;
    if (layout <= Layout.Uyvy) {
      const pair = luma + (x >> 1) * 4 + 1 - layout;
      y = load<u8>(luma + x * 2 + layout);
      cb = load<u8>(pair);
      cr = load<u8>(pair, 2);
    } else y = load<u8>(layout === Layout.Y16 ? luma + x * 2 + 1 : luma + x);
    if (layout === Layout.SemiPlanar) {
      cb = load<u8>(source.cb + chromaRow + (x & ~1));
      cr = load<u8>(source.cb + chromaRow + (x | 1));
    } else if (layout === Layout.Planar) {
      cb = load<u8>(source.cb + chromaRow + (x >> 1));
      cr = load<u8>(source.cr + chromaRow + (x >> 1));
    }
    const level = times(y - source.black, source.gain);
    store<u8>(to + x, toByte(level + times(cr - 128, source.redFromCr)));
    store<u8>(
      to + pitch + x,
      toByte(level + times(cb - 128, source.greenFromCb) + times(cr - 128, source.greenFromCr)),
    );
    store<u8>(to + 2 * pitch + x, toByte(level + times(cb - 128, source.blueFromCb)));
  }
}

/** Averages 2x2 blocks of two lines into `width` bytes. */
export function halve(upper: usize, lower: usize, to: usize, width: i32): void {
  for (let x = 0; x < width; x++) {
    const sum =
      i32(load<u8>(upper + 2 * x)) + load<u8>(upper + 2 * x, 1) + load<u8>(lower + 2 * x) + load<u8>(lower + 2 * x, 1);
    store<u8>(to + x, (sum + 2) >> 2);
  }
}

export function interleave(lines: usize, pitch: i32, to: usize, width: i32): void {
  for (let x = 0; x < width; x++) {
    store<u8>(to + x * 3, load<u8>(lines + x));
    store<u8>(to + x * 3, load<u8>(lines + pitch + x), 1);
    store<u8>(to + x * 3, load<u8>(lines + 2 * pitch + x), 2);
  }
}
