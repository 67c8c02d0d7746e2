import { parentPort } from "node:worker_threads";
import { ErrnoError } from "../kernel/kernel.ts";

export type Calls = Record<string, (...args: never[]) => unknown>;

export type Answer = { value: unknown } | { message: string; errno?: string };

/** Pictures are handed over, not copied. For small arrays a copy is quicker. */
export function transferables(value: unknown): ArrayBuffer[] {
  if (value instanceof Uint8Array) return value.length > 1 << 16 ? [value.buffer as ArrayBuffer] : [];
  const found: ArrayBuffer[] = [];
  if (typeof value === "object" && value)
    for (const inner of Object.values(value)) if (typeof inner === "object") found.push(...transferables(inner));
  return found;
}

/** Runs on a worker: answers the pool's calls, one at a time. */
export function serveCalls(calls: Calls): void {
  parentPort?.on("message", async ([name, ...args]: [string, ...never[]]) => {
    let answer: Answer;
    try {
      answer = { value: await calls[name]?.(...args) };
    } catch (error) {
      const { message, syscall, code } = error as NodeJS.ErrnoException;
      answer = { message, errno: error instanceof ErrnoError ? error.errno : syscall && code };
    }
    parentPort?.postMessage(answer, transferables(answer));
  });
  parentPort?.postMessage({ value: "ready" });
}
