import { invalid, quote } from "../../protocol/errors.ts";

const UNITS: [RegExp, number][] = [
  [/^(|s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(w|weeks?)$/, 604_800],
];

/** Reads a time such as 90, 10m or "1.5 hours", as whole seconds. */
export function parseDuration(flag: string, text: string, mostSeconds: number): number {
  const [, number, unit = ""] = /^(\d*\.?\d+)\s*([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
  const seconds = Math.round(Number(number) * (UNITS.find(([names]) => names.test(unit))?.[1] ?? Number.NaN));
  if (Number.isNaN(seconds)) throw invalid(`${flag} takes a time such as 90s, 10m, 2h or 7d, not ${quote(text)}.`);
  if (seconds < 1 || seconds > mostSeconds)
    throw invalid(`${flag} takes from 1 second to ${mostSeconds / 3600} hours, not ${quote(text)}.`);
  return seconds;
}

/** The date and time in this machine's zone, as 2026-01-31 14:05:09. */
export function timeText(milliseconds: number): string {
  const local = new Date(milliseconds - new Date(milliseconds).getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 19).replace("T", " ");
}
