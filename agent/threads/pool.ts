import { Worker } from "node:worker_threads";
import { Alarm } from "../../protocol/alarm.ts";
import { ErrnoError } from "../kernel/kernel.ts";
import { type Answer, type Calls, transferables } from "./serve.ts";

/** When every thread has been busy this long, one more starts, so that a call that hangs keeps none from others. */
const GROW_AFTER_MS = 40;
/** Each thread costs about 10 MB, so they go when there is no work. */
const RETIRE_AFTER_MS = 20_000;

interface Task {
  message: unknown[];
  resolve(value: unknown): void;
  reject(error: Error): void;
}

interface Thread {
  worker: Worker;
  task?: Task;
  retirement: Alarm;
}

/** Runs blocking calls on as many threads as are blocked, plus one. libuv's own pool stops at four. */
export class ThreadPool<Served extends Calls> {
  #threads = new Set<Thread>();
  #idle: Thread[] = [];
  #waiting: Task[] = [];
  #starting = false;
  #closed = false;
  #growth = new Alarm(() => this.keepSpare());

  constructor(
    private readonly script: URL,
    private readonly maxThreads = Infinity,
  ) {}

  call<Name extends keyof Served & string>(
    name: Name,
    ...args: Parameters<Served[Name]>
  ): Promise<Awaited<ReturnType<Served[Name]>>> {
    return new Promise((resolve, reject) => {
      const task = { message: [name, ...args], resolve: resolve as Task["resolve"], reject };
      // The most recently used thread goes first, which lets the others retire.
      const thread = this.#idle.pop();
      if (thread) return this.#assign(thread, task);
      this.#waiting.push(task);
      if (this.#threads.size === 0) this.#start();
    });
  }

  /** Starts a thread now if none is free: for after a call that is known to block. */
  keepSpare(): void {
    if (this.#threads.size && this.#idle.length === 0) this.#start();
  }

  /** Calls under way still finish, because they may be putting a device back as it was. */
  close(): void {
    this.#closed = true;
    for (const thread of [...this.#idle]) this.#retire(thread);
  }

  #assign(thread: Thread, task: Task): void {
    thread.task = task;
    thread.worker.ref();
    thread.worker.postMessage(task.message, transferables(task.message));
    if (this.#idle.length === 0) this.#growth.set(GROW_AFTER_MS);
  }

  #start(): void {
    if (this.#starting || this.#threads.size >= this.maxThreads) return;
    this.#starting = true;
    // Descriptors pass between threads, so they must outlive the one that opened them.
    const worker = new Worker(this.script, {
      trackUnmanagedFds: false,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    });
    const thread: Thread = { worker, retirement: new Alarm(() => this.#retire(thread)) };
    this.#threads.add(thread);
    let ready = false;
    worker.on("message", (answer: Answer) => {
      if (!ready) [ready, this.#starting] = [true, false];
      if ("value" in answer) thread.task?.resolve(answer.value);
      else thread.task?.reject(answer.errno ? new ErrnoError(answer.errno) : new Error(answer.message));
      this.#release(thread);
    });
    worker.on("error", (error) => {
      this.#forget(thread);
      thread.task?.reject(error);
      if (!ready) this.#starting = false;
      // A thread that cannot start would fail again, so those who wait for it are told.
      if (!ready) for (const task of this.#waiting.splice(0)) task.reject(error);
      else if (this.#waiting.length) this.#start();
    });
  }

  #release(thread: Thread): void {
    thread.task = undefined;
    const next = this.#waiting.shift();
    if (next) {
      this.#assign(thread, next);
      return;
    }
    thread.worker.unref();
    thread.retirement.set(RETIRE_AFTER_MS);
    this.#idle.push(thread);
    if (this.#closed) this.#retire(thread);
  }

  #retire(thread: Thread): void {
    if (!this.#idle.includes(thread)) return;
    const isSpare = this.#idle.length === 1 && this.#threads.size > 1 && !this.#closed;
    if (isSpare) thread.retirement.set(RETIRE_AFTER_MS);
    else {
      this.#forget(thread);
      void thread.worker.terminate();
    }
  }

  #forget(thread: Thread): void {
    this.#threads.delete(thread);
    this.#idle = this.#idle.filter((other) => other !== thread);
  }
}
