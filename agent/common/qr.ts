import { encode } from "uqr";

const QUIET_ZONE = 4;
/** Indexed by two bits: whether the upper module is dark, and whether the lower one is. */
const HALVES = [" ", "▄", "▀", "█"];
/** A code must be dark on light, whatever the terminal's own colours are. */
const BLACK_ON_WHITE = "\x1b[38;5;16;48;5;231m";

/** A QR code for a terminal, with two rows of modules in each line. */
export function qrLines(text: string): string[] {
  const rows = encode(text, { border: QUIET_ZONE }).data;
  return rows.flatMap((upper, y) => {
    const cells = upper.map((isDark, x) => HALVES[2 * Number(isDark) + Number(rows[y + 1]?.[x] ?? false)]);
    return y % 2 ? [] : `${BLACK_ON_WHITE}${cells.join("")}\x1b[0m`;
  });
}
