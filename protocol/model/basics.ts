import {
  bigint,
  boolean,
  either,
  number,
  type ObjectOf,
  object,
  optional,
  type Shape,
  string,
  type ValueOf,
} from "./shapes.ts";

export const wide = either(number, bigint);
/** A 64-bit integer: a number while that is exact, a bigint beyond. */
export type Wide = ValueOf<typeof wide>;

export function narrow(value: bigint): Wide {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

const fractionFields = { numerator: number, denominator: number };
/** Two unsigned 32-bit terms, as in v4l2_fract. They need not be reduced. */
export interface Fraction extends ObjectOf<typeof fractionFields> {}
export const fraction: Shape<Fraction> = object(fractionFields);

export const sides = { width: number, height: number };
export interface Size extends ObjectOf<typeof sides> {}
export const size: Shape<Size> = object(sides);

const rectFields = { ...sides, left: number, top: number };
export interface Rect extends ObjectOf<typeof rectFields> {}
export const rect: Shape<Rect> = object(rectFields);

const problemFields = {
  code: string,
  message: string,
  /** The name of the kernel's errno, when the kernel refused. */
  errno: optional(string),
  /** For a failed apply: the setting at fault. */
  setting: optional(string),
  /** For a failed apply: whether the device is as it was before. */
  restored: optional(boolean),
  /** The request may or may not have taken effect. */
  outcomeUnknown: optional(boolean),
};
/** An error as it crosses the wire. */
export interface Problem extends ObjectOf<typeof problemFields> {}
export const problem: Shape<Problem> = object(problemFields);
