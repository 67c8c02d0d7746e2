import type { Control } from "../../model/control.ts";

const FRACTION = /^([+-]?)(?=\.?\d)(\d*)\.\d*$/;

export const hasFraction = (value: unknown): value is string => typeof value === "string" && FRACTION.test(value);

/**
 * v4l2-ctl reads a number up to its point, and scripts that compute their values rely on that. Returns the whole part,
 * or undefined if the value has no point or the control takes it as text.
 */
export function cutFraction({ type, menu }: Control, value: string): string | undefined {
  const [, sign = "", whole] = FRACTION.exec(value) ?? [];
  if (whole === undefined || type === "string" || menu?.some(({ label }) => label.includes(value))) return undefined;
  return String(BigInt(sign + (whole || "0")));
}

export const cutNote = (name: string, value: string, whole: string): string =>
  `${name} takes whole numbers, so ${value} is cut to ${whole}.`;
