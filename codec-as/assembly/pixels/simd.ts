// Sixteen pixels at a time. Loops run past a row's end into slack that ../../pixels.ts provides.
import { Layout, Source } from "./source";

function lowBytes(lanes: v128): v128 {
  return v128.and(lanes, i16x8.splat(255));
}

function highBytes(lanes: v128): v128 {
  return i16x8.shr_u(lanes, 8);
}

/** (value - zero) * factor, in units of 1/32. */
function times(values: v128, zero: v128, factor: v128): v128 {
  return i16x8.q15mulr_sat_s(i16x8.shl(i16x8.sub(values, zero), 7), factor);
}

/** Adds one chroma term to each pair of levels, and rounds to bytes. */
function channel(left: v128, right: v128, chroma: v128): v128 {
  const terms = i16x8.add(chroma, i16x8.splat(16));
  const first = i16x8.add(left, v128.shuffle<u16>(terms, terms, 0, 0, 1, 1, 2, 2, 3, 3));
  const second = i16x8.add(right, v128.shuffle<u16>(terms, terms, 4, 4, 5, 5, 6, 6, 7, 7));
  return i8x16.narrow_i16x8_u(i16x8.shr_s(first, 5), i16x8.shr_s(second, 5));
}

/** Every third byte of the next 24, as 16-bit lanes. */
function everyThird(from: usize): v128 {
  return i16x8.extend_low_i8x16_u(
    i8x16.shuffle(v128.load(from), v128.load(from, 16), 0, 3, 6, 9, 12, 15, 18, 21, 0, 0, 0, 0, 0, 0, 0, 0),
  );
}

function decodeRgbRow(source: Source, from: usize, to: usize, pitch: i32): void {
  const black = i16x8.splat(i16(source.black));
  const gain = i16x8.splat(i16(source.gain));
  for (let line = 0; line < 3; line++) {
    const byte: i32 = source.layout === Layout.Rgb ? line : 2 - line;
    const first = from + byte;
    for (let x = 0; x < source.width; x += 16) {
      const left = times(everyThird(first + x * 3), black, gain);
      const right = times(everyThird(first + x * 3 + 24), black, gain);
      v128.store(to + line * pitch + x, channel(left, right, i16x8.splat(0)));
    }
  }
}

/** Writes one row as a red, a green and a blue line, `pitch` bytes apart. */
export function decodeRow(source: Source, row: i32, to: usize, pitch: i32): void {
  const layout = source.layout;
  const luma = source.luma + row * source.stride;
  if (layout >= Layout.Rgb) {
    decodeRgbRow(source, luma, to, pitch);
    return;
  }
  const width = source.width;
  const cbRow = source.cb + (row >> 1) * source.chromaStride;
  const crRow = source.cr + (row >> 1) * source.chromaStride;
  const neutral = i16x8.splat(128);
  const black = i16x8.splat(i16(source.black));
  const gain = i16x8.splat(i16(source.gain));
  const redFromCr = i16x8.splat(i16(source.redFromCr));
  const greenFromCb = i16x8.splat(i16(source.greenFromCb));
  const greenFromCr = i16x8.splat(i16(source.greenFromCr));
  const blueFromCb = i16x8.splat(i16(source.blueFromCb));
  for (let x = 0; x < width; x += 16) {
    let left: v128;
    let right: v128;
    // Eight pairs of Cb and Cr.
    let pairs = i8x16.splat(-128);
    if (layout <= Layout.Uyvy || layout === Layout.Y16) {
      const first = v128.load(luma + x * 2);
      const second = v128.load(luma + x * 2, 16);
      if (layout === Layout.Yuyv) {
        left = lowBytes(first);
        right = lowBytes(second);
        pairs = i8x16.narrow_i16x8_u(highBytes(first), highBytes(second));
      } else {
        left = highBytes(first);
        right = highBytes(second);
        if (layout === Layout.Uyvy) pairs = i8x16.narrow_i16x8_u(lowBytes(first), lowBytes(second));
      }
    } else {
      left = v128.load8x8_u(luma + x);
      right = v128.load8x8_u(luma + x, 8);
      if (layout === Layout.SemiPlanar) pairs = v128.load(cbRow + x);
      else if (layout === Layout.Planar)
        pairs = v128.or(v128.load8x8_u(cbRow + (x >> 1)), i16x8.shl(v128.load8x8_u(crRow + (x >> 1)), 8));
    }
    left = times(left, black, gain);
    right = times(right, black, gain);
    const cb = lowBytes(pairs);
    const cr = highBytes(pairs);
    v128.store(to + x, channel(left, right, times(cr, neutral, redFromCr)));
    v128.store(
      to + pitch + x,
      channel(left, right, i16x8.add(times(cb, neutral, greenFromCb), times(cr, neutral, greenFromCr))),
    );
    v128.store(to + 2 * pitch + x, channel(left, right, times(cb, neutral, blueFromCb)));
  }
}

function blockMeans(upper: usize, lower: usize): v128 {
  const sums = i16x8.add(
    i16x8.extadd_pairwise_i8x16_u(v128.load(upper)),
    i16x8.extadd_pairwise_i8x16_u(v128.load(lower)),
  );
  return i16x8.shr_u(i16x8.add(sums, i16x8.splat(2)), 2);
}

/** Averages 2x2 blocks of two lines into `width` bytes. */
export function halve(upper: usize, lower: usize, to: usize, width: i32): void {
  for (let x = 0; x < width; x += 16) {
    v128.store(
      to + x,
      i8x16.narrow_i16x8_u(
        blockMeans(upper + 2 * x, lower + 2 * x),
        blockMeans(upper + 2 * x + 16, lower + 2 * x + 16),
      ),
    );
  }
}

export function interleave(lines: usize, pitch: i32, to: usize, width: i32): void {
  for (let x = 0; x < width; x += 16) {
    const red = v128.load(lines + x);
    const green = v128.load(lines + pitch + x);
    const blue = v128.load(lines + 2 * pitch + x);
    // Each third of the output takes its red and green first, and then its blue.
    const first = i8x16.shuffle(red, green, 0, 16, 0, 1, 17, 1, 2, 18, 2, 3, 19, 3, 4, 20, 4, 5);
    v128.store(to + x * 3, i8x16.shuffle(first, blue, 0, 1, 16, 3, 4, 17, 6, 7, 18, 9, 10, 19, 12, 13, 20, 15), 0);
    const second = i8x16.shuffle(red, green, 21, 5, 6, 22, 6, 7, 23, 7, 8, 24, 8, 9, 25, 9, 10, 26);
    v128.store(to + x * 3, i8x16.shuffle(second, blue, 0, 21, 2, 3, 22, 5, 6, 23, 8, 9, 24, 11, 12, 25, 14, 15), 16);
    const third = i8x16.shuffle(red, green, 10, 11, 27, 11, 12, 28, 12, 13, 29, 13, 14, 30, 14, 15, 31, 15);
    v128.store(to + x * 3, i8x16.shuffle(third, blue, 26, 1, 2, 27, 4, 5, 28, 7, 8, 29, 10, 11, 30, 13, 14, 31), 32);
  }
}
