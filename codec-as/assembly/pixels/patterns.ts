// The inverse transform, at any scale. A block is the sum of one pattern for each coefficient that is not zero, and a
// camera's blocks have few of those. ../../pictures/jpeg-decoder.ts makes the patterns, already scaled down.
import { add, constant, loadWords, scale, storeWords } from "./lanes";

/** The block's samples, row by row, in units of 1/64. */
const sums = memory.data(128, 16);
const samples = memory.data(64 + 16, 16);
/** JPEG's samples are centred on 128. The rest rounds them. */
const BIAS = 128 * 64 + 32;

/** Starts a block of `bytes / 2` samples with its dequantised DC value. */
export function beginBlock(dc: i32, bytes: i32): void {
  for (let at = 0; at < bytes; at += ASC_FEATURE_SIMD ? 16 : 2) {
    if (ASC_FEATURE_SIMD) storeWords<v128>(sums + at, constant<v128>(8 * dc + BIAS));
    else storeWords<i32>(sums + at, 8 * dc + BIAS);
  }
}

function addLanes<Lanes>(pattern: usize, at: i32, weight: Lanes): void {
  storeWords(sums + at, add(loadWords<Lanes>(sums + at), scale(loadWords<Lanes>(pattern + at), weight)));
}

/** @param pattern In units of 1/131072. */
export function addPattern(pattern: usize, coefficient: i32, bytes: i32): void {
  const weight = i16(coefficient << 4);
  if (!ASC_FEATURE_SIMD) {
    for (let at = 0; at < bytes; at += 2) addLanes<i32>(pattern, at, weight);
    return;
  }
  const weights = i16x8.splat(weight);
  inline.always(addLanes<v128>(pattern, 0, weights));
  if (bytes <= 16) return;
  inline.always(addLanes<v128>(pattern, 16, weights));
  if (bytes <= 32) return;
  inline.always(addLanes<v128>(pattern, 32, weights));
  inline.always(addLanes<v128>(pattern, 48, weights));
  if (bytes <= 64) return;
  inline.always(addLanes<v128>(pattern, 64, weights));
  inline.always(addLanes<v128>(pattern, 80, weights));
  inline.always(addLanes<v128>(pattern, 96, weights));
  inline.always(addLanes<v128>(pattern, 112, weights));
}

/** Each row is written eight samples wide. The excess lands on the next block's place, or in the row's slack. */
export function endBlock(to: usize, pitch: i32, width: i32, bytes: i32): void {
  for (let at = 0; at < bytes; at += ASC_FEATURE_SIMD ? 32 : 2) {
    if (ASC_FEATURE_SIMD) {
      const first = i16x8.shr_s(v128.load(sums + at), 6);
      v128.store(samples + (at >> 1), i8x16.narrow_i16x8_u(first, i16x8.shr_s(v128.load(sums + at, 16), 6)));
    } else store<u8>(samples + (at >> 1), max(0, min(255, i32(load<i16>(sums + at)) >> 6)));
  }
  for (let at = 0; at < bytes >> 1; at += width, to += pitch) store<u64>(to, load<u64>(samples + at));
}
