import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";

/** While a device hangs, a new call waits this long for it to come back. */
const GRACE_MS = 1000;

export interface JobOptions {
  writes?: boolean;
  /** A waiting job with the same key is superseded, and shares this one's result. */
  mergeKey?: string;
  /** The job goes ahead of all waiting jobs, even if the queue is full. */
  isUrgent?: boolean;
  /** Viewers' jobs wait in a separate line, so that they cannot fill the main line or delay it for long. */
  isViewer?: boolean;
}

interface Job {
  serial: number;
  options: JobOptions;
  work(): Promise<unknown>;
  callers: { resolve(value: unknown): void; reject(error: unknown): void }[];
}

/** Runs one device's jobs one at a time, in order, and tells callers when the device stops answering. */
export class DeviceQueue {
  #waiting: Job[] = [];
  #viewers: Job[] = [];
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
    return this.#waiting[0]?.options.isUrgent === true;
  }

  run<Value>(work: () => Promise<Value>, options: JobOptions = {}): Promise<Value> {
    return new Promise((resolve, reject) => {
      const line = options.isViewer ? this.#viewers : this.#waiting;
      if (line.length >= LIMITS.callsPerDevice && !options.isUrgent)
        throw new V4l2Error("LIMIT", `${LIMITS.callsPerDevice} calls are waiting for ${this.path}. Try again later.`);
      const callers = this.#supersede(options.mergeKey);
      callers.push({ resolve, reject });
      line[options.isUrgent ? "unshift" : "push"]({ serial: this.#serial++, options, work, callers });
      if (options.isUrgent) this.#onUrgent?.();
      if (!this.#running) void this.#drain();
      else if (this.#stalled) this.#grace ??= setTimeout(() => this.#refuseWaiting(), GRACE_MS);
    });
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
      const job = this.hasUrgentJob ? this.#waiting.shift() : undefined;
      if (job)
        await job.work().then(
          (value) => {
            for (const { resolve } of job.callers) resolve(value);
          },
          (error) => {
            for (const { reject } of job.callers) reject(error);
          },
        );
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
  #supersede(key: string | undefined): Job["callers"] {
    if (key === undefined) return [];
    const index = this.#waiting
      .map(({ options: { mergeKey } }) => mergeKey === undefined || mergeKey === key)
      .lastIndexOf(true);
    return this.#waiting[index]?.options.mergeKey === key
      ? this.#waiting.splice(index, 1).flatMap(({ callers }) => callers)
      : [];
  }

  /** Takes the oldest job, but never two viewers' jobs in a row while another job waits. */
  #next(): Job | undefined {
    const job = this.#waiting[0];
    const viewers = this.#viewers[0];
    const isViewerTurn =
      !job || (viewers && viewers.serial < job.serial && !job.options.isUrgent && !this.#running?.options.isViewer);
    return (isViewerTurn ? this.#viewers : this.#waiting).shift();
  }

  async #drain(): Promise<void> {
    for (let job = this.#next(); job; job = this.#next()) {
      this.#running = job;
      this.progress();
      try {
        const value = await job.work();
        for (const { resolve } of job.callers) resolve(value);
      } catch (error) {
        for (const { reject } of job.callers) reject(error);
      }
      // Node accepts one connection in each turn of its loop, and jobs that need no thread would never let it turn.
      if (job.options.isViewer && this.#viewers.length) await new Promise(setImmediate);
    }
    this.#running = undefined;
    this.#stalled = false;
  }

  /** The job itself runs on when the device returns, so that it never stops halfway. */
  #stall(): void {
    this.#stalled = true;
    const writes = this.#running?.options.writes;
    const outcome = writes ? "The change may still take effect when it does. " : "";
    const message = `${this.path} has not answered for ${this.stallMs / 1000} s. ${outcome}Replug it if that goes on.`;
    for (const { reject } of this.#running?.callers ?? [])
      reject(new V4l2Error("TIMEOUT", message, { outcomeUnknown: writes }));
    this.#refuseWaiting();
  }

  #refuseWaiting(): void {
    clearTimeout(this.#grace);
    this.#grace = undefined;
    if (!this.#stalled) return;
    const message = `${this.path} is stuck in an earlier call, so this one was not sent. Replug it if that goes on.`;
    for (const { callers } of [...this.#waiting.splice(0), ...this.#viewers.splice(0)])
      for (const { reject } of callers) reject(new V4l2Error("TIMEOUT", message));
  }
}
