import { printable } from "../protocol/printable.ts";

/** A dragged slider or a hostile client must not wear out a Raspberry Pi's card. */
const LINES_PER_WINDOW = 50;
const WINDOW_MS = 10_000;
const MAX_LINE_LENGTH = 1000;

export type Log = (line: string) => void;

/** A log whose lines are bounded in length and rate, hold none of the secrets, and cannot drive a terminal. */
export function guardedLog(sink: Log, secrets: string[], windowMs = WINDOW_MS): Log {
  // The agent never logs a token itself; this is for one that a client types as a name. A very short one is just letters.
  const hidden = secrets.filter(({ length }) => length >= 6);
  let lines = 0;
  function endWindow(): void {
    if (lines > LINES_PER_WINDOW) sink(`${lines - LINES_PER_WINDOW} more lines were left out`);
    lines = 0;
  }
  return (line) => {
    if (lines++ === 0) setTimeout(endWindow, windowMs).unref();
    if (lines > LINES_PER_WINDOW) return;
    const clean = hidden.reduce((text, secret) => text.replaceAll(secret, "[token]"), line);
    sink(printable(clean.slice(0, MAX_LINE_LENGTH)));
  };
}
