// Limits the rate of requests. No fixed rate would do: on loopback, a script that awaits each call is as fast as a
// flood. But it sends one request in each turn of the event loop, and so delays nobody, while a flood sends thousands.
import { performance } from "node:perf_hooks";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";

export interface RateRule {
  /** This many in one turn of the event loop are not counted. */
  atOnce: number;
  burst: number;
  /** For each second that the agent is idle. By the clock, a slow host would never reach the limit. */
  perSecond: number;
}

let turn = 0;
let isTurnEnding = false;

function endTurn(): void {
  turn++;
  isTurnEnding = false;
}

function currentTurn(): number {
  if (!isTurnEnding) setImmediate(endTurn);
  isTurnEnding = true;
  return turn;
}

/** A token bucket. A client that empties it is refused everything for a while. */
export class RateLimit {
  #tokens: number;
  #filledAt = performance.nodeTiming.idleTime;
  #blockedUntil = 0;
  #turn = -1;
  #countInTurn = 0;

  constructor(private readonly rule: RateRule) {
    this.#tokens = rule.burst;
  }

  /** Whether it is as good as new, and can be forgotten. */
  get isFull(): boolean {
    this.#refill();
    return this.#tokens === this.rule.burst;
  }

  /** Counts one request, and returns whether it may be served. */
  take(cost = 1): boolean {
    if (this.#blockedUntil && performance.now() < this.#blockedUntil) return false;
    this.#blockedUntil = 0;
    if (this.#turn !== currentTurn()) this.#countInTurn = 0;
    this.#turn = turn;
    if (++this.#countInTurn <= this.rule.atOnce) return true;
    this.#refill();
    if (this.#tokens < cost) this.#blockedUntil = performance.now() + LIMITS.floodPauseMs;
    else this.#tokens -= cost;
    return this.#blockedUntil === 0;
  }

  #refill(): void {
    const now = performance.nodeTiming.idleTime;
    this.#tokens = Math.min(this.rule.burst, this.#tokens + ((now - this.#filledAt) / 1000) * this.rule.perSecond);
    this.#filledAt = now;
  }
}

const FEWEST_TO_SWEEP = 1024;

/** A rate limit for each person or address. */
export class RateLimits {
  #limits = new Map<string, RateLimit>();
  #sweepAt = FEWEST_TO_SWEEP;

  constructor(private readonly rule: RateRule) {}

  take(key: string, cost = 1): boolean {
    if (this.#limits.size >= this.#sweepAt) {
      for (const [each, { isFull }] of this.#limits) if (isFull) this.#limits.delete(each);
      this.#sweepAt = Math.max(FEWEST_TO_SWEEP, 2 * this.#limits.size);
    }
    const limit = this.#limits.get(key) ?? new RateLimit(this.rule);
    this.#limits.set(key, limit);
    return limit.take(cost);
  }
}

/** One error serves every refusal, because making one costs more than a small call does. */
export const TOO_FAST = new V4l2Error(
  "LIMIT",
  `This client sends too many requests. Wait for each reply. Try again in ${LIMITS.floodPauseMs / 1000} s.`,
);
