// The transform of Arai, Agui and Nakajima. It leaves each frequency scaled, which the quantiser's factors undo.
import { add, constant, loadWords, scale, storeWords, subtract } from "./lanes";

const COS_4 = 23170;
const COS_6 = 12540;
/** These cosines are multiplied by the square root of two. The second has 1 subtracted, so that it fits 16 bits. */
const ROOT_COS_6 = 17734;
const ROOT_COS_2 = 10045;

const ROW = 16;

/** Transforms, in place, eight values that lie `step` bytes apart. */
function transform<Lanes>(at: usize, step: usize): void {
  const in0 = loadWords<Lanes>(at);
  const in1 = loadWords<Lanes>(at + step);
  const in2 = loadWords<Lanes>(at + 2 * step);
  const in3 = loadWords<Lanes>(at + 3 * step);
  const in4 = loadWords<Lanes>(at + 4 * step);
  const in5 = loadWords<Lanes>(at + 5 * step);
  const in6 = loadWords<Lanes>(at + 6 * step);
  const in7 = loadWords<Lanes>(at + 7 * step);

  const sum0 = add(in0, in7);
  const sum1 = add(in1, in6);
  const sum2 = add(in2, in5);
  const sum3 = add(in3, in4);
  const outer = add(sum0, sum3);
  const inner = add(sum1, sum2);
  const outerGap = subtract(sum0, sum3);
  const evenTurn = scale(add(subtract(sum1, sum2), outerGap), constant<Lanes>(COS_4));
  storeWords(at, add(outer, inner));
  storeWords(at + 4 * step, subtract(outer, inner));
  storeWords(at + 2 * step, add(outerGap, evenTurn));
  storeWords(at + 6 * step, subtract(outerGap, evenTurn));

  const gap0 = subtract(in0, in7);
  const gap1 = subtract(in1, in6);
  const gap2 = subtract(in2, in5);
  const near = add(subtract(in3, in4), gap2);
  const far = add(gap1, gap0);
  const shared = scale(subtract(near, far), constant<Lanes>(COS_6));
  const nearTurn = add(scale(near, constant<Lanes>(ROOT_COS_6)), shared);
  const farTurn = add(add(scale(far, constant<Lanes>(ROOT_COS_2)), far), shared);
  const middle = scale(add(gap2, gap1), constant<Lanes>(COS_4));
  const upper = add(gap0, middle);
  const lower = subtract(gap0, middle);
  storeWords(at + step, add(upper, farTurn));
  storeWords(at + 7 * step, subtract(upper, farTurn));
  storeWords(at + 5 * step, add(lower, nearTurn));
  storeWords(at + 3 * step, subtract(lower, nearTurn));
}

/** Interleaves the rows of the block's upper and lower halves. Doing that three times transposes the block. */
function interleaveRows(from: usize, to: usize): void {
  for (let row = 0; row < 4; row++) {
    const upper = v128.load(from + row * ROW);
    const lower = v128.load(from + row * ROW, 4 * ROW);
    v128.store(to + 2 * row * ROW, v128.shuffle<u16>(upper, lower, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(to + 2 * row * ROW, v128.shuffle<u16>(upper, lower, 4, 12, 5, 13, 6, 14, 7, 15), ROW);
  }
}

const spare = memory.data(8 * ROW, 16);

/**
 * Writes the quantised coefficients of 8x8 samples to `block`, column by column, and returns a bit for each that is
 * not zero. `factors` are in the same order.
 */
export function quantise(from: usize, pitch: i32, factors: usize, block: usize): u64 {
  let used: u64 = 0;
  if (ASC_FEATURE_SIMD) {
    for (let row = 0; row < 8; row++)
      v128.store(spare + row * ROW, i16x8.sub(v128.load8x8_u(from + row * pitch), i16x8.splat(128)));
    transform<v128>(spare, ROW);
    interleaveRows(spare, block);
    interleaveRows(block, spare);
    interleaveRows(spare, block);
    transform<v128>(block, ROW);
    for (let at = 0; at < 8 * ROW; at += 2 * ROW) {
      const first = scale(v128.load(block + at), v128.load(factors + at));
      const second = scale(v128.load(block + at, ROW), v128.load(factors + at, ROW));
      v128.store(block + at, first);
      v128.store(block + at, second, ROW);
      const zeros = i8x16.bitmask(i8x16.eq(i8x16.narrow_i16x8_s(first, second), i8x16.splat(0)));
      used |= u64(zeros ^ 0xffff) << u64(at >> 1);
    }
    return used;
  }
  for (let at = 0; at < 64; at++) store<i16>(block + 2 * at, i32(load<u8>(from + (at & 7) * pitch + (at >> 3))) - 128);
  for (let column = 0; column < 8; column++) transform<i32>(block + column * ROW, 2);
  for (let row = 0; row < 8; row++) transform<i32>(block + 2 * row, ROW);
  for (let at = 0; at < 64; at++) {
    const value = scale<i32>(load<i16>(block + 2 * at), load<i16>(factors + 2 * at));
    store<i16>(block + 2 * at, value);
    used |= u64(value !== 0) << u64(at);
  }
  return used;
}
