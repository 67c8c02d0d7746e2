// Each function writes one row of bytes. With SIMD it runs past the row's end, into slack that the caller provides.
import { alternate, loadBytes, meanOfBytes, storeBytes } from "./lanes";

/** Every sixteen samples lie within `span` bytes, at the sixteen `positions`. */
export function pickBytes(from: usize, to: usize, width: i32, positions: usize, span: i32): void {
  if (!ASC_FEATURE_SIMD) {
    for (let x = 0; x < width; x++)
      store<u8>(to + x, load<u8>(from + (x >> 4) * span + load<u8>(positions + (x & 15))));
    return;
  }
  const first = v128.load(positions);
  const second = i8x16.sub(first, i8x16.splat(16));
  const third = i8x16.sub(first, i8x16.splat(32));
  const fourth = i8x16.sub(first, i8x16.splat(48));
  for (let x = 0; x < width; x += 16, from += span) {
    let picked = i8x16.swizzle(v128.load(from), first);
    if (span > 16) picked = v128.or(picked, i8x16.swizzle(v128.load(from, 16), second));
    if (span > 32) {
      picked = v128.or(picked, i8x16.swizzle(v128.load(from, 32), third));
      picked = v128.or(picked, i8x16.swizzle(v128.load(from, 48), fourth));
    }
    v128.store(to + x, picked);
  }
}

/** Takes a field of each 16-bit word, and spreads its values from `low` to `high` over a byte. */
export function pickBits(
  from: usize,
  to: usize,
  width: i32,
  isBigEndian: bool,
  shift: i32,
  mask: i32,
  low: i32,
  high: i32,
): void {
  const gain = (255 << 22) / (high - low);
  for (let x = 0; x < width; x++) {
    const word = load<u16>(from + 2 * x);
    const value = (i32(isBigEndian ? bswap<u16>(word) : word) >> shift) & mask;
    store<u8>(to + x, ((max(low, min(high, value)) - low) * gain + (1 << 21)) >> 22);
  }
}

function pairSums(at: usize): v128 {
  return i16x8.extadd_pairwise_i8x16_u(v128.load(at));
}

function blockMeans(upper: usize, lower: usize): v128 {
  return i16x8.shr_u(i16x8.add(i16x8.add(pairSums(upper), pairSums(lower)), i16x8.splat(2)), 2);
}

/** Averages 2x2 blocks of two rows. */
export function halve(upper: usize, lower: usize, to: usize, width: i32): void {
  for (let x = 0; x < width; x += ASC_FEATURE_SIMD ? 16 : 1) {
    const a = upper + 2 * x;
    const b = lower + 2 * x;
    if (ASC_FEATURE_SIMD) v128.store(to + x, i8x16.narrow_i16x8_u(blockMeans(a, b), blockMeans(a + 16, b + 16)));
    else store<u8>(to + x, (i32(load<u8>(a)) + load<u8>(a, 1) + load<u8>(b) + load<u8>(b, 1) + 2) >> 2);
  }
}

function meanAt<Lanes>(a: usize, b: usize): Lanes {
  return meanOfBytes<Lanes>(loadBytes<Lanes>(a), loadBytes<Lanes>(b));
}

/** Averages two rows. */
export function halveDown(upper: usize, lower: usize, to: usize, width: i32): void {
  for (let x = 0; x < width; x += ASC_FEATURE_SIMD ? 16 : 1) {
    if (ASC_FEATURE_SIMD) storeBytes<v128>(to + x, meanAt<v128>(upper + x, lower + x));
    else storeBytes<i32>(to + x, meanAt<i32>(upper + x, lower + x));
  }
}

function interpolate<Lanes>(
  above: usize,
  at: usize,
  below: usize,
  own: usize,
  green: usize,
  other: usize,
  x: i32,
): void {
  const centre = loadBytes<Lanes>(at);
  const across = meanAt<Lanes>(at - 1, at + 1);
  const down = meanAt<Lanes>(above, below);
  const corners = meanOfBytes<Lanes>(meanAt<Lanes>(above - 1, above + 1), meanAt<Lanes>(below - 1, below + 1));
  storeBytes<Lanes>(own, alternate<Lanes>(x, centre, across));
  storeBytes<Lanes>(green, alternate<Lanes>(x, meanOfBytes<Lanes>(across, down), centre));
  storeBytes<Lanes>(other, alternate<Lanes>(x, corners, down));
}

/**
 * Fills in a Bayer row's missing colours from their neighbours, so each row needs a sample beyond both of its ends.
 * `own` gets the colour that this row has beside green, and `other` the one that it lacks.
 */
export function demosaic(
  above: usize,
  row: usize,
  below: usize,
  own: usize,
  green: usize,
  other: usize,
  width: i32,
  startsGreen: i32,
): void {
  for (let x = 0; x < width; x += ASC_FEATURE_SIMD ? 16 : 1) {
    if (ASC_FEATURE_SIMD) interpolate<v128>(above + x, row + x, below + x, own + x, green + x, other + x, startsGreen);
    else interpolate<i32>(above + x, row + x, below + x, own + x, green + x, other + x, x + startsGreen);
  }
}

/** Eight samples times a weight, in units of 1/32. */
function weighted(samples: v128, weight: i32): v128 {
  return i16x8.q15mulr_sat_s(i16x8.shl(samples, 7), i16x8.splat(i16(weight)));
}

function weightedAt(at: usize, weight: i32): i32 {
  return (i32(load<u8>(at)) * weight + 128) >> 8;
}

/**
 * Adds three rows, with weights in units of 1/8192 and a bias in units of 1/32. With `spread` 1, the last two are
 * half as wide as the first.
 */
export function mix(
  a: usize,
  b: usize,
  c: usize,
  to: usize,
  width: i32,
  weightA: i32,
  weightB: i32,
  weightC: i32,
  bias: i32,
  spread: i32,
): void {
  for (let x = 0; x < width; x += ASC_FEATURE_SIMD ? 8 : 1) {
    if (!ASC_FEATURE_SIMD) {
      const sum =
        weightedAt(a + x, weightA) + weightedAt(b + (x >> spread), weightB) + weightedAt(c + (x >> spread), weightC);
      store<u8>(to + x, max(0, min(255, (sum + bias + 16) >> 5)));
      continue;
    }
    let sums = i16x8.splat(i16(bias + 16));
    if (weightB) sums = i16x8.add(sums, weighted(v128.load8x8_u(b + (x >> spread)), weightB));
    if (weightC) sums = i16x8.add(sums, weighted(v128.load8x8_u(c + (x >> spread)), weightC));
    if (spread && weightB | weightC) sums = v128.shuffle<u16>(sums, sums, 0, 0, 1, 1, 2, 2, 3, 3);
    if (weightA) sums = i16x8.add(sums, weighted(v128.load8x8_u(a + x), weightA));
    sums = i16x8.shr_s(sums, 5);
    v128.store64_lane(to + x, i8x16.narrow_i16x8_u(sums, sums), 0);
  }
}

/** Makes a row of samples that lie `step` bytes apart, such as a column, or a row from its end. */
export function gather(from: usize, step: i32, to: usize, width: i32): void {
  let x = 0;
  for (; x + 4 <= width; x += 4, from += 4 * step) {
    const first = u32(load<u8>(from)) | (u32(load<u8>(from + step)) << 8);
    store<u32>(to + x, first | (u32(load<u8>(from + 2 * step)) << 16) | (u32(load<u8>(from + 3 * step)) << 24));
  }
  for (; x < width; x++, from += step) store<u8>(to + x, load<u8>(from));
}
