import { fstatSync } from "node:fs";
import { printable } from "../../protocol/text/printable.ts";
import { printLine } from "./output.ts";

/** A dragged slider or a hostile client must not wear out a Raspberry Pi's card. */
const LINES_PER_WINDOW = 50;
const WINDOW_MS = 10_000;
/** Clients choose their own names, so any further sources in one window share one rate limit. */
const MAX_SOURCES = 8;
const MAX_LINE_LENGTH = 1000;

/** The log source for refusals and disconnections, which anyone can cause without a token. */
export const UNTRUSTED = "untrusted";

/** Each source has its own rate limit, so that a flood from one cannot hide the changes made by another. */
export type Log = (line: string, source?: string) => void;

/** A log whose lines are bounded in length and rate, hold none of the secrets, and cannot drive a terminal. */
export function guardedLog(sink: (line: string) => void, secrets: string[], windowMs = WINDOW_MS): Log {
  // The agent never logs a token itself, but a client may send one as a name. Very short tokens are not hidden, because
  // they would match ordinary words.
  const hidden = secrets.filter(({ length }) => length >= 6);
  const sources = new Map<string, { lines: number; last: string }>();

  function write(line: string): void {
    const clean = hidden.reduce((text, secret) => text.replaceAll(secret, "[token]"), line);
    // A failure of the log, whether thrown or rejected, must not fail the operation that is being logged.
    (async () => sink(printable(clean.slice(0, MAX_LINE_LENGTH))))().catch(() => {});
  }

  // The last dropped line is kept, because it has the final value of a dragged slider.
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

/** systemd names its stream by device and inode. A child inherits the variable even if its output goes elsewhere. */
function isJournal(descriptor: number): boolean {
  try {
    const { dev, ino } = fstatSync(descriptor, { bigint: true });
    return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
  } catch {
    return false;
  }
}

/** Writes lines to standard error, each after its time unless the journal adds one. */
export function standardErrorLog(): (line: string) => void {
  const hasTime = isJournal(2);
  return (line) => printLine(process.stderr, hasTime ? line : `${new Date().toISOString()} ${line}`);
}
