import type { Fraction } from "../model/basics.ts";

const U32_MAX = 0xffff_ffffn;

/** Drivers answer 0/0 or 1000/0 when they do not know. */
export function isKnown(fraction: Fraction | null | undefined): fraction is Fraction {
  return !!fraction && fraction.numerator > 0 && fraction.denominator > 0;
}

/** Negative, zero or positive. The products can pass 2^53, hence BigInt. */
export function compareFractions(a: Fraction, b: Fraction): number {
  return Math.sign(Number(BigInt(a.numerator) * BigInt(b.denominator) - BigInt(b.numerator) * BigInt(a.denominator)));
}

/** Frames per second, from an interval in seconds per frame. */
export function fpsOf(interval: Fraction | null | undefined): number | null {
  return isKnown(interval) ? interval.denominator / interval.numerator : null;
}

export function invert({ numerator, denominator }: Fraction): Fraction {
  return { numerator: denominator, denominator: numerator };
}

/** The ratio in lowest terms or, if those pass 32 bits, its last continued-fraction convergent that fits. */
export function fractionOf(numerator: bigint, denominator: bigint): Fraction {
  let [top, bottom, previousTop, previousBottom] = [1n, 0n, 0n, 1n];
  for (let [a, b] = [numerator, denominator]; b > 0n; [a, b] = [b, a % b]) {
    const [nextTop, nextBottom] = [(a / b) * top + previousTop, (a / b) * bottom + previousBottom];
    if (nextTop > U32_MAX || nextBottom > U32_MAX) break;
    [previousTop, previousBottom, top, bottom] = [top, bottom, nextTop, nextBottom];
  }
  return { numerator: Number(top), denominator: Number(bottom) };
}
