import { parentPort, workerData } from "node:worker_threads";
import { ErrnoError } from "../kernel/kernel.ts";
import { type Letter, Mailbox } from "./mailbox.ts";

export type Calls = Record<string, (...args: never[]) => unknown>;

export type Answer = { value: unknown } | { message: string; errno?: string };

/** Pictures are handed over, not copied. For small arrays a copy is quicker. */
function transferables(value: unknown): ArrayBuffer[] {
  if (value instanceof Uint8Array) return value.length > 1 << 16 ? [value.buffer as ArrayBuffer] : [];
  const found: ArrayBuffer[] = [];
  if (typeof value === "object" && value)
    for (const inner of Object.values(value)) if (typeof inner === "object") found.push(...transferables(inner));
  return found;
}

/** Runs on a worker, during a call: tells its caller a number. */
export function sendNote(note: number): void {
  parentPort?.postMessage(note);
}

/** Runs on a worker: answers the pool's calls, one at a time. */
export function serveCalls(calls: Calls, answerLetter: (letter: Letter) => void = () => {}): void {
  const mailbox = new Mailbox(workerData);
  const announce = () => parentPort?.postMessage({ value: null });
  parentPort?.on("message", async (call: [string, ...never[]] | null) => {
    if (!call) return mailbox.serve(answerLetter, announce);
    const [name, ...args] = call;
    let answer: Answer;
    try {
      answer = { value: await calls[name]?.(...args) };
    } catch (error) {
      const { message, syscall, code } = error as NodeJS.ErrnoException;
      answer = { message, errno: error instanceof ErrnoError ? error.errno : syscall && code };
    }
    parentPort?.postMessage(answer, transferables(answer));
  });
  mailbox.open();
  announce();
}
