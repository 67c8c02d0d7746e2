// v4l2-ctl's words for the kernel's numbers, which scripts match on.
import type { Fraction } from "../../index.ts";

/** The names of the bits that are set, by position; unnamed ones come last, as one number. */
export function bitNames(bits: number, names: readonly string[]): string[] {
  const unnamed = names.reduce((rest, name, bit) => (name ? rest & ~(1 << bit) : rest), bits);
  return [...names.filter((name, bit) => name && (bits >>> bit) & 1), ...(unnamed ? [hex(unnamed)] : [])];
}

export const hex = (value: number) => `0x${(value >>> 0).toString(16).padStart(8, "0")}`;

export const named = (names: readonly string[], value: number) =>
  names[value] || `Unknown (${value.toString(16).padStart(8, "0")})`;

/** Tab-indented rows with their labels padded to one width. */
export function rows(width: number, entries: [label: string, value: string | number][]): string[] {
  return entries.map(([label, value]) => `\t${label.padEnd(width)}: ${value}`);
}

export const blocks = (groups: string[][]) => groups.flatMap((lines, index) => (index ? ["", ...lines] : lines));

/** Rounds an exact half to the even digit, as C's printf does. toFixed would round it up. */
export function decimals(value: number, digits = 3): string {
  const exact = value.toFixed(digits + 40);
  const isEvenTie = /[02468]50{39}$/.test(exact);
  return isEvenTie ? exact.slice(0, -40) : value.toFixed(digits);
}

export const fpsText = ({ numerator, denominator }: Fraction) =>
  numerator ? decimals(denominator / numerator) : "unknown";

export function typeName(queue: string, multiplanar = false): string {
  return `Video ${queue === "capture" ? "Capture" : "Output"}${multiplanar ? " Multiplanar" : ""}`;
}

export const versionText = (version: number) => `${version >>> 16}.${(version >> 8) & 255}.${version & 255}`;
