import { timerDelay } from "../../protocol/wire/timer-delay.ts";
import type { Calls } from "./serve.ts";
import { type Exchange, type Task, Thread } from "./thread.ts";

/** When every thread has been busy this long, one more starts, so that a call that hangs keeps none from others. */
const GROW_AFTER_MS = 40;
/** Each thread costs about 10 MB, so all go when the pool has had no work for this long. */
const RETIRE_AFTER_MS = 20_000;
/**
 * koffi never frees the 50 KB that it takes for a thread, so a script that calls once a minute would leak 70 MB a day.
 * The wait doubles each time this many threads have retired.
 */
const RETIREMENTS_PER_DOUBLING = 8;
/** Work that is under way at closing goes on in further calls, and each would otherwise wait for a new thread. */
const RETIRE_AFTER_CLOSING_MS = 2000;

export interface PoolOptions {
  maxThreads?: number;
  retireAfterMs?: number;
}

/** Runs blocking calls on as many threads as are blocked, plus one. libuv's own pool stops at four. */
export class ThreadPool<Served extends Calls> {
  #threads = new Set<Thread>();
  #idle: Thread[] = [];
  #waiting: Task[] = [];
  #starting?: Thread;
  #awaitingStart: (() => void)[] = [];
  #closed = false;
  #growth = setTimeout(() => this.keepSpare(), GROW_AFTER_MS).unref();
  #quiet?: NodeJS.Timeout;
  #maxThreads: number;
  #retireAfterMs: number;

  constructor(
    private readonly script: URL,
    { maxThreads = Infinity, retireAfterMs = RETIRE_AFTER_MS }: PoolOptions = {},
  ) {
    this.#maxThreads = maxThreads;
    this.#retireAfterMs = retireAfterMs;
  }

  call<Name extends keyof Served & string>(
    name: Name,
    ...args: Parameters<Served[Name]>
  ): Promise<Awaited<ReturnType<Served[Name]>>> {
    return this.#submit([name, ...args]);
  }

  exchange<Value>(exchange: Exchange<Value>): Promise<Value> {
    return this.#submit(exchange);
  }

  /** A long call, whose notes go to `noted`. */
  follow<Name extends keyof Served & string>(
    noted: (note: number) => void,
    name: Name,
    ...args: Parameters<Served[Name]>
  ): Promise<Awaited<ReturnType<Served[Name]>>> {
    return this.#submit([name, ...args], noted);
  }

  get longestCallMs(): number {
    return Math.max(0, ...[...this.#threads].map(({ busyMs }) => busyMs));
  }

  /** Resolves once this many threads run, or one has failed to start, which the next call then reports. */
  async ready(count = 1): Promise<void> {
    for (let tries = 0; tries < count && this.#threads.size - (this.#starting ? 1 : 0) < count; tries++) {
      this.#start();
      await new Promise<void>((resolve) => this.#awaitingStart.push(resolve));
    }
  }

  /** Starts a thread now if none is free: for after a call that is known to block. */
  keepSpare(): void {
    // A start would hold up the exit.
    if (this.#closed && this.#waiting.length === 0) return;
    if (this.#threads.size && this.#idle.length === 0) this.#start();
  }

  /** Calls under way still finish, because they may be putting a device back as it was. */
  close(): void {
    this.#closed = true;
    this.#retireAfterMs = RETIRE_AFTER_CLOSING_MS;
    this.#retireIdle();
  }

  #submit<Value>(call: Task["call"], noted?: Task["noted"]): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ call, resolve: resolve as Task["resolve"], reject, noted });
      // The most recently used thread goes first, which lets the others retire.
      const thread = this.#idle.pop();
      if (thread) this.#employ(thread);
      else if (this.#threads.size === 0) this.#start();
    });
  }

  #employ(thread: Thread): void {
    for (let task = this.#waiting.shift(); task; task = this.#waiting.shift()) {
      if (thread.run(task)) continue;
      if (this.#idle.length === 0) this.#growth.refresh();
      return;
    }
    this.#quiet =
      this.#quiet?.refresh() ?? setTimeout(() => this.#retireIdle(), timerDelay(this.#retireAfterMs)).unref();
    this.#idle.push(thread);
  }

  #start(): void {
    if (this.#starting || this.#threads.size >= this.#maxThreads) return;
    const thread: Thread = new Thread(this.script, {
      free: () => {
        if (this.#starting === thread) this.#endStart();
        this.#employ(thread);
      },
      died: (error) => this.#bury(thread, error),
    });
    this.#threads.add(thread);
    this.#starting = thread;
  }

  #endStart(): void {
    this.#starting = undefined;
    for (const resolve of this.#awaitingStart.splice(0)) resolve();
  }

  #bury(thread: Thread, error: Error): void {
    this.#forget(thread);
    if (this.#starting === thread) {
      this.#endStart();
      // A thread that cannot start would fail again, so those who wait for it are told.
      for (const task of this.#waiting.splice(0)) task.reject(error);
    } else if (this.#waiting.length) this.#start();
  }

  #retireIdle(): void {
    clearTimeout(this.#quiet);
    this.#quiet = undefined;
    for (const thread of [...this.#idle]) this.#retire(thread);
  }

  #retire(thread: Thread): void {
    const isSpare = this.#idle.length === 1 && this.#threads.size > 1 && !this.#closed;
    if (isSpare) return;
    this.#forget(thread);
    thread.stop();
    this.#retireAfterMs *= 2 ** (1 / RETIREMENTS_PER_DOUBLING);
  }

  #forget(thread: Thread): void {
    this.#threads.delete(thread);
    this.#idle = this.#idle.filter((other) => other !== thread);
  }
}
