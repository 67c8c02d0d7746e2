import { printable } from "../../protocol/text/printable.ts";

/** A dragged slider or a hostile client must not wear out a Raspberry Pi's card. */
const LINES_PER_WINDOW = 50;
const WINDOW_MS = 10_000;
/** Clients name themselves, so further sources in one window share an allowance. */
const MAX_SOURCES = 8;
const MAX_LINE_LENGTH = 1000;

/** The source of refusals and hang-ups, which anyone can cause without a token. */
export const UNTRUSTED = "untrusted";

/** Each source has an allowance of its own, so that no flood hides what someone else changed. */
export type Log = (line: string, source?: string) => void;

/** A log whose lines are bounded in length and rate, hold none of the secrets, and cannot drive a terminal. */
export function guardedLog(sink: (line: string) => void, secrets: string[], windowMs = WINDOW_MS): Log {
  // The agent never logs a token itself; this is for one that a client types as a name. A very short one is just
  // letters.
  const hidden = secrets.filter(({ length }) => length >= 6);
  const sources = new Map<string, { lines: number; last: string }>();

  function write(line: string): void {
    const clean = hidden.reduce((text, secret) => text.replaceAll(secret, "[token]"), line);
    // A log that fails, now or later, is no reason to fail what it reports.
    (async () => sink(printable(clean.slice(0, MAX_LINE_LENGTH))))().catch(() => {});
  }

  // The last line says where a slider came to rest.
  function endWindow(): void {
    for (const { lines, last } of sources.values())
      if (lines > LINES_PER_WINDOW) write(`${lines - LINES_PER_WINDOW} more lines were left out, ending with: ${last}`);
    sources.clear();
  }

  return (line, source = "agent") => {
    if (sources.size === 0) setTimeout(endWindow, windowMs).unref();
    const key = sources.has(source) || sources.size < MAX_SOURCES ? source : "others";
    const lines = (sources.get(key)?.lines ?? 0) + 1;
    sources.set(key, { lines, last: line });
    if (lines <= LINES_PER_WINDOW) write(line);
  };
}
