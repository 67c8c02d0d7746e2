import { encode } from "uqr";

const QUIET_ZONE = 4;

/** The dark modules of a QR code, as an SVG path in a square of `size` units. */
export function qrCode(text: string): { size: number; path: string } {
  const { data, size } = encode(text, { border: QUIET_ZONE });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : "")));
  return { size, path: squares.join("") };
}
