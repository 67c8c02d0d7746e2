import { parentPort } from "node:worker_threads";
import { ErrnoError } from "../kernel/kernel.ts";

export type Calls = Record<string, (...args: never[]) => unknown>;

export type Answer = { value: unknown } | { message: string; errno?: string };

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
    parentPort?.postMessage(answer);
  });
  parentPort?.postMessage({ value: "ready" });
}
