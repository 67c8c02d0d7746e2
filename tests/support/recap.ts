import { stripVTControlCharacters } from "node:util";

const MAX_FAILURES = 5;
const MAX_LINES = 20;
const MAX_COLUMNS = 300;

/** A failure's report starts with FAIL, and runs up to the next one, the next file's name or the totals. */
const FAILURE = /^ +FAIL .*?(?=^ +FAIL |^\S+\.test\.ts$|^ +Total: |(?![\s\S]))/gms;

const linesOf = (text) => text.split("\n").flatMap((line) => (line.trim() ? line.slice(0, MAX_COLUMNS) : []));

/** What went wrong in a tier, short enough for the end of a log, which is all that many CI systems show. */
export function recap(coloured, endedAbnormally) {
  const output = stripVTControlCharacters(coloured);
  const failures = output.match(FAILURE) ?? [];
  const lines = failures.slice(0, MAX_FAILURES).flatMap((failure) => linesOf(failure).slice(0, MAX_LINES));
  if (failures.length > MAX_FAILURES) lines.push(`... and ${failures.length - MAX_FAILURES} more.`);
  if (endedAbnormally || !failures.length) lines.push(...linesOf(output).slice(-MAX_LINES));
  return lines.join("\n");
}
