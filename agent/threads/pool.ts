import { Alarm } from "../../protocol/alarm.ts";
import type { Calls } from "./serve.ts";
import { type Exchange, type Task, Thread } from "./thread.ts";

/** When every thread has been busy this long, one more starts, so that a call that hangs keeps none from others. */
const GROW_AFTER_MS = 40;
/** Each thread costs about 10 MB, so all go when the pool has had no work for this long. */
const RETIRE_AFTER_MS = 20_000;
/** A pool that is in use will likely need a thread again, so there one may be idle this many times as long. */
const PATIENCE_IN_USE = 30;
/**
 * koffi never frees what it takes for a thread: 50 KB, and 320 KB of address space. The wait doubles each time this
 * many threads have retired, so it is a year long after 165.
 */
const RETIREMENTS_PER_DOUBLING = 8;

export interface PoolOptions {
  maxThreads?: number;
  retireAfterMs?: number;
}

interface Member {
  thread: Thread;
  retirement: Alarm;
}

/** Runs blocking calls on as many threads as are blocked, plus one. libuv's own pool stops at four. */
export class ThreadPool<Served extends Calls> {
  #members = new Set<Member>();
  #idle: Member[] = [];
  #waiting: Task[] = [];
  #starting?: Member;
  #closed = false;
  #growth = new Alarm(() => this.keepSpare());
  #quiet = new Alarm(() => this.#retireIdle());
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

  /** Resolves once a thread runs, or has failed to start, which the next call then reports. */
  async ready(): Promise<void> {
    // A call without a name does nothing.
    if (this.#members.size === (this.#starting ? 1 : 0)) await this.#submit([]).catch(() => {});
  }

  /** Starts a thread now if none is free: for after a call that is known to block. */
  keepSpare(): void {
    if (this.#members.size && this.#idle.length === 0) this.#start();
  }

  /** Calls under way still finish, because they may be putting a device back as it was. */
  close(): void {
    this.#closed = true;
    this.#retireIdle();
  }

  #submit<Value>(call: Task["call"]): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ call, resolve: resolve as Task["resolve"], reject });
      // The most recently used thread goes first, which lets the others retire.
      const member = this.#idle.pop();
      if (member) this.#employ(member);
      else if (this.#members.size === 0) this.#start();
    });
  }

  #employ(member: Member): void {
    for (let task = this.#waiting.shift(); task; task = this.#waiting.shift()) {
      if (member.thread.run(task)) continue;
      if (this.#idle.length === 0) this.#growth.set(GROW_AFTER_MS);
      return;
    }
    this.#quiet.set(this.#retireAfterMs);
    member.retirement.set(this.#retireAfterMs * PATIENCE_IN_USE);
    this.#idle.push(member);
    if (this.#closed) this.#retire(member);
  }

  #start(): void {
    if (this.#starting || this.#members.size >= this.#maxThreads) return;
    const thread = new Thread(this.script, {
      free: () => {
        if (this.#starting === member) this.#starting = undefined;
        this.#employ(member);
      },
      died: (error) => this.#bury(member, error),
    });
    const member: Member = { thread, retirement: new Alarm(() => this.#retire(member)) };
    this.#members.add(member);
    this.#starting = member;
  }

  #bury(member: Member, error: Error): void {
    this.#forget(member);
    if (this.#starting === member) {
      this.#starting = undefined;
      // A thread that cannot start would fail again, so those who wait for it are told.
      for (const task of this.#waiting.splice(0)) task.reject(error);
    } else if (this.#waiting.length) this.#start();
  }

  #retireIdle(): void {
    for (const member of [...this.#idle]) this.#retire(member);
  }

  #retire(member: Member): void {
    const isSpare = this.#idle.length === 1 && this.#members.size > 1 && !this.#closed;
    if (isSpare || !this.#idle.includes(member)) return;
    this.#forget(member);
    member.thread.stop();
    this.#retireAfterMs *= 2 ** (1 / RETIREMENTS_PER_DOUBLING);
  }

  #forget(member: Member): void {
    this.#members.delete(member);
    this.#idle = this.#idle.filter((other) => other !== member);
  }
}
