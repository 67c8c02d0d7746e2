import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { type Caller, Turns } from "./turns.ts";

/** While a device hangs, a new call waits this long for it to come back. */
const GRACE_MS = 1000;
/** The agent's own jobs wait this long behind older calls, so that a short run of changes costs one restart. */
const OWN_WAIT_MS = 500;

export interface JobOptions {
  /** The client that asks. The agent's own jobs have none. */
  caller?: Caller;
  writes?: boolean;
  /** The same caller's waiting job with this key is superseded, and shares this one's result. */
  mergeKey?: string;
  /** The job goes ahead of all waiting jobs, even if the queue is full. */
  isUrgent?: boolean;
  /** For the agent's own job: the callers whose older jobs it never overtakes. */
  after?: (caller: Caller) => boolean;
  /** For the agent's own job: if it has overtaken calls, they wait after it until this resolves. */
  holdOvertaken?: () => Promise<unknown>;
}

interface Job {
  serial: number;
  /** When one of the agent's own jobs stops waiting for older calls. */
  dueAt: number;
  options: JobOptions;
  work(): Promise<unknown>;
  promises: { resolve(value: unknown): void; reject(error: unknown): void }[];
}

function refuse(jobs: Job[], error: V4l2Error): void {
  for (const { promises } of jobs) for (const { reject } of promises) reject(error);
}

async function execute({ work, promises }: Job): Promise<void> {
  try {
    const value = await work();
    for (const { resolve } of promises) resolve(value);
  } catch (error) {
    for (const { reject } of promises) reject(error);
  }
}

/** Runs one device's jobs one at a time, with clients taking turns, and tells them when the device stops answering. */
export class DeviceQueue {
  #urgent: Job[] = [];
  #own: Job[] = [];
  #turns = new Turns<Job>();
  /** Calls that are older than this job wait for its `holdOvertaken`. */
  #holder?: Job;
  #serial = 0;
  #running?: Job;
  #stalled = false;
  #stallTimer: NodeJS.Timeout;
  #isTimed = true;
  #grace?: NodeJS.Timeout;
  #onUrgent?: () => void;

  /** @param stallMs How long one system call may take. */
  constructor(
    private readonly path: string,
    private readonly stallMs: number,
  ) {
    this.#stallTimer = setTimeout(() => this.#running && this.#isTimed && this.#stall(), stallMs).unref();
  }

  get stalled(): boolean {
    return this.#stalled;
  }

  get hasUrgentJob(): boolean {
    return this.#urgent.length > 0;
  }

  run<Value>(work: () => Promise<Value>, options: JobOptions = {}): Promise<Value> {
    return new Promise((resolve, reject) => {
      const { caller, isUrgent } = options;
      if (!isUrgent && (caller ? this.#turns.countLike(caller) : this.#own.length) >= LIMITS.callsPerDevice)
        throw new V4l2Error("LIMIT", `${LIMITS.callsPerDevice} calls are waiting for ${this.path}. Try again later.`);
      const superseded = this.#supersede(options);
      const promises = superseded?.promises ?? [];
      promises.push({ resolve, reject });
      const dueAt = caller ? 0 : (superseded?.dueAt ?? performance.now() + OWN_WAIT_MS);
      const job = { serial: this.#serial++, dueAt, options, work, promises };
      if (isUrgent) {
        this.#urgent.unshift(job);
        this.#onUrgent?.();
      } else if (caller) {
        this.#turns.add(caller, job);
        caller.queues.add(this);
      } else this.#own.push(job);
      if (!this.#running) void this.#drain();
      else if (this.#stalled) this.#grace ??= setTimeout(() => this.#refuseWaiting(), GRACE_MS);
      if (caller?.hasLeft) this.dropJobsOf(caller);
    });
  }

  /** A write that waits only for the agent's own work is kept, so that a poll cannot cost a script its last write. */
  dropJobsOf(caller: Caller): void {
    const [first] = this.#turns.lineOf(caller);
    if (!first) return;
    const isKept =
      first.options.writes && !this.#running?.options.caller && !this.#turns.find((_, other) => other !== caller);
    const error = new V4l2Error("CONNECTION_LOST", "The client has left, so its call was not sent.");
    refuse(this.#take(caller, isKept ? 1 : 0), error);
  }

  /** Notes that a system call has returned, so the device is not hung. */
  progress(): void {
    this.#stalled = false;
    if (this.#running) this.#stallTimer.refresh();
  }

  /** Pauses the stall timer during a wait that the device is not to blame for. */
  async untimed(wait: Promise<void>): Promise<void> {
    this.#isTimed = false;
    await wait;
    this.#isTimed = true;
    this.progress();
  }

  /** Like `untimed`, for a long wait on another program. Urgent jobs run in the meantime. */
  async outside<Value>(wait: Promise<Value>): Promise<Value> {
    let isOver = false;
    const end = () => {
      isOver = true;
      this.#onUrgent?.();
    };
    wait.then(end, end);
    while (!isOver) {
      const job = this.#urgent.shift();
      if (job) await execute(job);
      else
        await this.untimed(
          new Promise((resolve) => {
            this.#onUrgent = resolve;
          }),
        );
    }
    return wait;
  }

  /** Merging looks back only across other mergeable jobs, so that no write overtakes one it may depend on. */
  #supersede({ caller, mergeKey: key, after }: JobOptions): Job | undefined {
    if (key === undefined) return undefined;
    // The merged job would wait for these callers too, and with it everyone who waits for the earlier one.
    if (after && this.#turns.find((_, other) => after(other))) return undefined;
    const line = caller ? this.#turns.lineOf(caller) : this.#own;
    const index = line.map(({ options: { mergeKey } }) => mergeKey === undefined || mergeKey === key).lastIndexOf(true);
    if (line[index]?.options.mergeKey !== key) return undefined;
    return (caller ? this.#take(caller, index, 1) : this.#own.splice(index, 1))[0];
  }

  #take(caller: Caller, index: number, count?: number): Job[] {
    const jobs = this.#turns.remove(caller, index, count);
    if (this.#turns.lineOf(caller).length === 0) caller.queues.delete(this);
    return jobs;
  }

  #hasOlderCall({ serial }: Job, isOf: JobOptions["after"] = () => true): boolean {
    return this.#turns.find((job, caller) => job.serial < serial && isOf(caller)) !== undefined;
  }

  #next(): Job | undefined {
    if (this.hasUrgentJob) return this.#urgent.shift();
    const caller = this.#turns.find(({ serial }) => serial > (this.#holder?.serial ?? -1));
    // The agent takes one turn like any client, so two of its jobs in a row never overtake a call.
    const mayOvertake = !caller || this.#running?.options.caller !== undefined;
    const index = this.#own.findIndex((job) => {
      const { after } = job.options;
      if (!this.#hasOlderCall(job)) return true;
      return mayOvertake && performance.now() >= job.dueAt && !(after && this.#hasOlderCall(job, after));
    });
    if (index >= 0) return this.#own.splice(index, 1)[0];
    return caller && this.#take(caller, 0, 1)[0];
  }

  async #drain(): Promise<void> {
    for (let job = this.#next(); job; job = this.#next()) {
      this.#running = job;
      this.progress();
      await execute(job);
      const { caller, holdOvertaken } = job.options;
      if (holdOvertaken && this.#hasOlderCall(job)) void this.#hold(job, holdOvertaken());
      // Node accepts one connection in each turn of its loop, and jobs that need no thread would never let it turn.
      if (caller && this.#turns.countLike(caller)) await new Promise(setImmediate);
      if (caller) this.#turns.endTurn(caller);
    }
    this.#running = undefined;
    this.#stalled = false;
  }

  async #hold(job: Job, wait: Promise<unknown>): Promise<void> {
    this.#holder = job;
    await Promise.allSettled([wait]);
    if (this.#holder === job) this.#holder = undefined;
    if (!this.#running) void this.#drain();
  }

  /** The job itself runs on when the device returns, so that it never stops halfway. */
  #stall(): void {
    this.#stalled = true;
    const writes = this.#running?.options.writes;
    const outcome = writes ? "The change may still take effect when it does. " : "";
    const message = `${this.path} has not answered for ${this.stallMs / 1000} s. ${outcome}Replug it if that goes on.`;
    for (const { reject } of this.#running?.promises ?? [])
      reject(new V4l2Error("TIMEOUT", message, { outcomeUnknown: writes }));
    this.#refuseWaiting();
  }

  #refuseWaiting(): void {
    clearTimeout(this.#grace);
    this.#grace = undefined;
    if (!this.#stalled) return;
    const message = `${this.path} is stuck in an earlier call, so this one was not sent. Replug it if that goes on.`;
    const error = new V4l2Error("TIMEOUT", message);
    refuse([...this.#urgent.splice(0), ...this.#own.splice(0)], error);
    const anyCaller = () => this.#turns.find(() => true);
    for (let caller = anyCaller(); caller; caller = anyCaller()) refuse(this.#take(caller, 0), error);
  }
}
