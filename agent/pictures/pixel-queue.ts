// Shares the threads that make JPEGs among all cameras and viewers.
import { availableParallelism } from "node:os";
import type { Size } from "../../protocol/model/basics.ts";
import { ThreadPool } from "../threads/pool.ts";
import type { PixelCalls } from "./pixel-worker.ts";

/** A job that has waited this long shows that one thread is not enough. */
const LONG_WAIT_MS = 40;
/** A smaller host needs its other cores for capture and for requests. */
const CORES_FOR_SECOND_THREAD = 4;
/** Writing a pixel takes about twice as long as reading one. */
const WRITE_COST = 2;

type PixelThread = ThreadPool<PixelCalls>;

interface Job {
  cost: number;
  /** The value of `#served` at which it would end, if all sizes were made at once, with equal shares of the time. */
  due: number;
  queuedAt: number;
  run(thread: PixelThread): Promise<void>;
}

/** In proportion to the time that it takes to make a JPEG of a frame, roughly. */
export const costOf = ({ width, height }: Size, halvings: number): number =>
  width * height * (1 + WRITE_COST / 4 ** halvings);

const newThread = (): PixelThread => new ThreadPool(new URL("./pixel-worker.js", import.meta.url), { maxThreads: 1 });

/**
 * A fair queue, in which each size of picture gets an equal share of the time. Jobs of one size have the same cost, and
 * run in order. So a small picture goes ahead of any number of large ones, and none waits for ever.
 */
export class PixelQueue {
  #waiting: Job[] = [];
  #idle: PixelThread[] = [];
  #threads = 0;
  /** The share, in units of cost, that each size has been entitled to so far. */
  #served = 0;
  #lastThreadStartedAt = Infinity;

  constructor(private readonly maxThreads = availableParallelism() >= CORES_FOR_SECOND_THREAD ? 2 : 1) {}

  run<Result>(cost: number, work: (thread: PixelThread) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const run = (thread: PixelThread) => work(thread).then(resolve, reject);
      const start = this.#waiting.filter((job) => job.cost === cost).at(-1)?.due ?? this.#served;
      this.#waiting.push({ cost, due: start + cost, queuedAt: performance.now(), run });
      if (this.#threads === 0) this.#addThread();
      const thread = this.#idle.pop();
      if (thread) void this.#serve(thread);
    });
  }

  #addThread(): void {
    const thread = newThread();
    this.#threads++;
    void thread.ready().then(() => {
      this.#lastThreadStartedAt = performance.now();
      return this.#serve(thread);
    });
  }

  async #serve(thread: PixelThread): Promise<void> {
    while (this.#waiting.length) {
      const job = this.#waiting.reduce((first, other) => (other.due < first.due ? other : first));
      this.#served += job.cost / new Set(this.#waiting.map(({ cost }) => cost)).size;
      this.#waiting.splice(this.#waiting.indexOf(job), 1);
      const waitedMs = performance.now() - Math.max(job.queuedAt, this.#lastThreadStartedAt);
      if (waitedMs > LONG_WAIT_MS && this.#threads < this.maxThreads) this.#addThread();
      await job.run(thread);
    }
    this.#idle.push(thread);
  }
}
