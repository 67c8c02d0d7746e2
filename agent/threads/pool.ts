import type { Calls } from "./serve.ts";
import { type SharedCall, type Task, Thread } from "./thread.ts";

/** If every thread has been busy for this long, another starts, so that a hung call does not block the others. */
const GROW_AFTER_MS = 40;
/** Work that is under way at closing makes further calls, and each would otherwise wait for a new thread. */
const STOP_AFTER_CLOSING_MS = 2000;

type Result<Served extends Calls, Name extends keyof Served> = Promise<Awaited<ReturnType<Served[Name]>>>;

/**
 * Runs blocking calls on worker threads. libuv's own pool stops at four threads, but this one grows to the largest
 * number of calls that have blocked at once, plus one. Its threads stay until it is closed.
 */
export class ThreadPool<Served extends Calls> {
  #threads = new Set<Thread>();
  #idle: Thread[] = [];
  #queue: Task[] = [];
  #starting?: Thread;
  #startListeners: (() => void)[] = [];
  #isClosed = false;
  #growTimer = setTimeout(() => this.ensureSpareThread(), GROW_AFTER_MS).unref();
  #stopTimer?: NodeJS.Timeout;
  #maxThreads: number;

  constructor(
    private readonly script: URL,
    { maxThreads = Infinity } = {},
  ) {
    this.#maxThreads = maxThreads;
  }

  call<Name extends keyof Served & string>(name: Name, ...args: Parameters<Served[Name]>): Result<Served, Name> {
    return this.#submit([name, ...args]);
  }

  callShared<Value>(call: SharedCall<Value>): Promise<Value> {
    return this.#submit(call);
  }

  /** Makes a long call, which can use `reportProgress` while it runs. */
  callWithProgress<Name extends keyof Served & string>(
    onProgress: (value: number) => void,
    name: Name,
    ...args: Parameters<Served[Name]>
  ): Result<Served, Name> {
    return this.#submit([name, ...args], onProgress);
  }

  get longestCallMs(): number {
    return Math.max(0, ...[...this.#threads].map(({ busyMs }) => busyMs));
  }

  /** Resolves once this many threads run. It also resolves if one fails to start, which the next call reports. */
  async ready(count = 1): Promise<void> {
    for (let tries = 0; tries < count && this.#threads.size - (this.#starting ? 1 : 0) < count; tries++) {
      this.#startThread();
      await new Promise<void>((resolve) => this.#startListeners.push(resolve));
    }
  }

  /** Starts a thread now if none is idle. Use it after making a call that is known to block. */
  ensureSpareThread(): void {
    // A starting thread would delay the exit.
    if (this.#isClosed && this.#queue.length === 0) return;
    if (this.#threads.size && this.#idle.length === 0) this.#startThread();
  }

  /** Stops the idle threads. Running calls still finish, because they may be restoring a device's settings. */
  close(): void {
    this.#isClosed = true;
    this.#stopIdleThreads();
  }

  #submit<Value>(call: Task["call"], onProgress?: Task["onProgress"]): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ call, resolve: resolve as Task["resolve"], reject, onProgress });
      // The most recently used thread may still be waiting on its shared buffer, and so answers soonest.
      const thread = this.#idle.pop();
      if (thread) this.#assignTask(thread);
      else if (this.#threads.size === 0) this.#startThread();
    });
  }

  #assignTask(thread: Thread): void {
    for (let task = this.#queue.shift(); task; task = this.#queue.shift()) {
      const isFinished = thread.run(task);
      if (isFinished) continue;
      if (this.#idle.length === 0) this.#growTimer.refresh();
      return;
    }
    this.#idle.push(thread);
    if (!this.#isClosed) return;
    clearTimeout(this.#stopTimer);
    this.#stopTimer = setTimeout(() => this.#stopIdleThreads(), STOP_AFTER_CLOSING_MS).unref();
  }

  #startThread(): void {
    if (this.#starting || this.#threads.size >= this.#maxThreads) return;
    const onIdle = () => {
      if (this.#starting === thread) this.#onStartEnded();
      this.#assignTask(thread);
    };
    const thread: Thread = new Thread(this.script, onIdle, (error) => this.#onThreadDied(thread, error));
    this.#threads.add(thread);
    this.#starting = thread;
  }

  #onStartEnded(): void {
    this.#starting = undefined;
    for (const resolve of this.#startListeners.splice(0)) resolve();
  }

  #onThreadDied(thread: Thread, error: Error): void {
    this.#threads.delete(thread);
    this.#idle = this.#idle.filter((other) => other !== thread);
    if (this.#starting === thread) {
      this.#onStartEnded();
      // Another thread would fail to start too, so the queued calls fail.
      for (const task of this.#queue.splice(0)) task.reject(error);
    } else if (this.#queue.length) this.#startThread();
  }

  #stopIdleThreads(): void {
    for (const thread of this.#idle.splice(0)) {
      this.#threads.delete(thread);
      thread.stop();
    }
  }
}
