// The worker's side of a thread pool.
import { parentPort, workerData } from "node:worker_threads";
import { ErrnoError } from "../kernel/kernel.ts";
import { SharedCallBuffer } from "./shared-call-buffer.ts";

export type Calls = Record<string, (...args: never[]) => unknown>;

/** A call's result, the errno of a failed system call, or an internal error. Cloning an error keeps its stack. */
export type Answer = { value: unknown } | { errno: string } | { error: Error };

/** Large arrays, such as pictures, are transferred. Copying is quicker for small ones. */
function transferables(value: unknown): ArrayBuffer[] {
  if (value instanceof Uint8Array) return value.length > 1 << 16 ? [value.buffer as ArrayBuffer] : [];
  return typeof value === "object" && value ? Object.values(value).flatMap(transferables) : [];
}

function failureOf(error: unknown): Answer {
  if (error instanceof ErrnoError) return { errno: error.errno };
  if (!(error instanceof Error)) return { error: new Error(String(error)) };
  const { syscall, code } = error as NodeJS.ErrnoException;
  return syscall && code ? { errno: code } : { error };
}

/** Sends a number to the `onProgress` of the call that is running. */
export function reportProgress(value: number): void {
  parentPort?.postMessage(value);
}

/** Answers the pool's calls, one at a time. The message null means that the call is in the shared buffer. */
export function serveCalls(calls: Calls, answerSharedCall: (buffer: SharedCallBuffer) => void = () => {}): void {
  const buffer = new SharedCallBuffer(workerData);
  const announce = () => parentPort?.postMessage({ value: null });
  parentPort?.on("message", async (call: [string, ...never[]] | null) => {
    if (!call) return buffer.serve(answerSharedCall, announce);
    const [name, ...args] = call;
    let answer: Answer;
    try {
      answer = { value: await calls[name]?.(...args) };
    } catch (error) {
      answer = failureOf(error);
    }
    parentPort?.postMessage(answer, "value" in answer ? transferables(answer.value) : []);
  });
  buffer.markStarted();
  announce();
}
