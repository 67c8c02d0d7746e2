import { invalid, quote } from "../errors.ts";

/** The value of a URL's or a command's option: 2, 0.5, 0,5 or 1/60. Its range is checked where it is used. */
export function parseDecimal(name: string, text: string): number {
  const [, value, divisor = "1"] =
    /^(-?\d*[.,]?\d+)(?:\/(0*[1-9]\d*))?$/.exec(text.length > 40 ? "" : text.trim()) ?? [];
  if (!value) throw invalid(`${name} takes a number, not ${quote(text)}.`);
  return Number(value.replace(",", ".")) / Number(divisor);
}
