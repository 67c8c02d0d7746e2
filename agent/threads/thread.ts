import { Worker } from "node:worker_threads";
import { ErrnoError } from "../kernel/kernel.ts";
import type { Answer } from "./serve.ts";
import { SharedCallBuffer } from "./shared-call-buffer.ts";

/** The longest that the event loop blocks for quick calls, in total, in each of its turns. */
const WAIT_PER_TURN_MS = 2;
/** A thread starts in well under a second, unless the host is in trouble. */
const EXIT_WAIT_MS = 5000;

/** A call that passes through the shared buffer instead of a message. */
export interface SharedCall<Value> {
  write(buffer: SharedCallBuffer): void;
  read(buffer: SharedCallBuffer): Value;
  /** True if the answer should come so soon that blocking for it is quicker than a turn of the event loop. */
  isQuick: boolean;
}

export interface Task {
  /** A function's name and arguments, or a shared call. */
  call: unknown[] | SharedCall<unknown>;
  resolve(value: unknown): void;
  reject(error: Error): void;
  onProgress?(value: number): void;
}

let waitedMs = 0;

function waitBriefly(buffer: SharedCallBuffer): boolean {
  if (waitedMs === 0) setImmediate(() => (waitedMs = 0));
  const start = performance.now();
  const isAnswered = buffer.waitForAnswer(WAIT_PER_TURN_MS - waitedMs);
  waitedMs += performance.now() - start;
  return isAnswered;
}

const startingThreads = new Set<SharedCallBuffer>();

function waitForStarts(): void {
  const deadline = performance.now() + EXIT_WAIT_MS;
  for (const buffer of startingThreads) buffer.waitForStart(deadline - performance.now());
}

/** `process.exit` stops all threads, and stopping one while it loads koffi aborts the whole process. */
function delayExitUntilStarted(worker: Worker, buffer: SharedCallBuffer): void {
  if (startingThreads.size === 0) process.on("exit", waitForStarts);
  startingThreads.add(buffer);
  const release = () => {
    if (startingThreads.delete(buffer) && startingThreads.size === 0) process.off("exit", waitForStarts);
  };
  worker.once("message", release).once("exit", release);
}

/** A worker that runs one task at a time. While it is idle, it does not keep the process alive. */
export class Thread {
  #buffer = new SharedCallBuffer();
  #worker: Worker;
  #task?: Task;
  #busySince = 0;

  /** @param onIdle Is called when the thread has started, and when it ends a task for which `run` returned false. */
  constructor(script: URL, onIdle: () => void, onDied: (error: Error) => void) {
    this.#worker = new Worker(script, {
      workerData: this.#buffer.memory,
      // Descriptors pass between threads, so they must outlive the one that opened them.
      trackUnmanagedFds: false,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    });
    delayExitUntilStarted(this.#worker, this.#buffer);
    this.#worker.on("message", (answer: Answer | number) => {
      const task = this.#task;
      if (typeof answer === "number") return task?.onProgress?.(answer);
      this.#task = undefined;
      this.#worker.unref();
      if ("errno" in answer) task?.reject(new ErrnoError(answer.errno));
      else if ("error" in answer) task?.reject(answer.error);
      else task?.resolve(Array.isArray(task.call) ? answer.value : task.call.read(this.#buffer));
      onIdle();
    });
    this.#worker.on("error", (error) => {
      this.#task?.reject(error);
      onDied(error);
    });
  }

  get busyMs(): number {
    return this.#task ? performance.now() - this.#busySince : 0;
  }

  /** Returns true if the task has already finished. */
  run(task: Task): boolean {
    const { call } = task;
    const buffer = this.#buffer;
    if (Array.isArray(call)) {
      buffer.stopServing();
      this.#worker.postMessage(call);
    } else {
      call.write(buffer);
      if (!buffer.submit()) this.#worker.postMessage(null);
      if (call.isQuick ? waitBriefly(buffer) : buffer.waitForAnswer(0)) {
        task.resolve(call.read(buffer));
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
