import { Worker } from "node:worker_threads";
import { ErrnoError } from "../kernel/kernel.ts";
import { type Letter, Mailbox } from "./mailbox.ts";
import type { Answer } from "./serve.ts";
import { holdExitWhileStarting } from "./starting.ts";

/** In each of its turns, the event loop waits for threads this long at most. */
const WAIT_PER_TURN_MS = 2;

/** A call that goes through the mailbox. */
export interface Exchange<Value> {
  write(letter: Letter): void;
  read(letter: Letter): Value;
  /** The answer is expected sooner than a trip through the event loop would take. */
  isQuick: boolean;
}

export interface Task {
  /** A function's name and arguments, or an exchange. */
  call: unknown[] | Exchange<unknown>;
  resolve(value: unknown): void;
  reject(error: Error): void;
  noted?(note: number): void;
}

export interface ThreadEvents {
  /** It has started, or has answered a task for which `run` returned false. */
  free(): void;
  died(error: Error): void;
}

let waitedMs = 0;

function waitBriefly(mailbox: Mailbox): boolean {
  if (waitedMs === 0) setImmediate(() => (waitedMs = 0));
  const start = performance.now();
  const isAnswered = mailbox.awaitAnswer(WAIT_PER_TURN_MS - waitedMs);
  waitedMs += performance.now() - start;
  return isAnswered;
}

/** A worker, seen from the event loop. It runs one task at a time, and keeps the process alive only meanwhile. */
export class Thread {
  #mailbox = new Mailbox();
  #worker: Worker;
  #task?: Task;
  #busySince = 0;

  constructor(script: URL, { free, died }: ThreadEvents) {
    this.#worker = new Worker(script, {
      workerData: this.#mailbox.memory,
      // Descriptors pass between threads, so they must outlive the one that opened them.
      trackUnmanagedFds: false,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    });
    const releaseExit = holdExitWhileStarting(this.#mailbox);
    this.#worker.once("message", releaseExit).once("exit", releaseExit);
    this.#worker.on("message", (answer: Answer | number) => {
      const task = this.#task;
      if (typeof answer === "number") return task?.noted?.(answer);
      this.#task = undefined;
      this.#worker.unref();
      if (!("value" in answer)) task?.reject(answer.errno ? new ErrnoError(answer.errno) : new Error(answer.message));
      else task?.resolve(Array.isArray(task.call) ? answer.value : task.call.read(this.#mailbox));
      free();
    });
    this.#worker.on("error", (error) => {
      this.#task?.reject(error);
      died(error);
    });
  }

  get busyMs(): number {
    return this.#task ? performance.now() - this.#busySince : 0;
  }

  /** Returns whether the task is done already. */
  run(task: Task): boolean {
    const { call } = task;
    const mailbox = this.#mailbox;
    if (Array.isArray(call)) {
      mailbox.dismiss();
      this.#worker.postMessage(call);
    } else {
      call.write(mailbox);
      if (!mailbox.ring()) this.#worker.postMessage(null);
      if (call.isQuick ? waitBriefly(mailbox) : mailbox.awaitAnswer(0)) {
        task.resolve(call.read(mailbox));
        return true;
      }
    }
    this.#task = task;
    this.#busySince = performance.now();
    this.#worker.ref();
    return false;
  }

  stop(): void {
    void this.#worker.terminate();
  }
}
