import { closeSync, openSync, readSync } from "node:fs";
import { invalid, V4l2Error } from "../../protocol/errors.ts";

const RETRY_MS = 20;

/** Reads a file, or standard input for "-". It stops at the limit, since the path may be an endless device. */
export function readInput(path: string, what: string, limit: number): Uint8Array {
  const buffer = Buffer.alloc(limit + 1);
  let length = 0;
  try {
    const file = path === "-" ? 0 : openSync(path, "r");
    for (let count = -1; count && length < buffer.length; length += Math.max(0, count))
      count = readSome(file, buffer, length);
    if (file) closeSync(file);
  } catch (error) {
    throw invalid(`Cannot read the ${what}: ${(error as Error).message}`);
  }
  if (length > limit)
    throw new V4l2Error("LIMIT", `${path} is too large: the ${what} may have ${limit} bytes at most.`);
  return buffer.subarray(0, length);
}

/** Returns the number of bytes read, or -1 if a non-blocking pipe has no data yet. */
function readSome(file: number, buffer: Buffer, at: number): number {
  try {
    return readSync(file, buffer, at, buffer.length - at, null);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    return -1;
  }
}
