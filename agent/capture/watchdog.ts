import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { StreamStatus } from "../../protocol/model/pictures.ts";
import type { SilenceCause } from "./frame-source.ts";

/** A silence is suspicious after this long, beyond three times what frames have lately taken. */
const SILENCE_MS = 2000;
/** Some cameras take seconds to start. */
const FIRST_SILENCE_MS = 8000;
const [FIRST_BACK_OFF_MS, LAST_BACK_OFF_MS] = [1000, 60_000];
/** After this long without a restart, the next stall counts as a new one. */
const RECOVERED_MS = 120_000;

const secondsOf = (ms: number) => Math.round(ms / 1000);

/** Decides what a time without whole frames means: a slow camera, a lost signal, a stall, or the end of a wait. */
export class Watchdog {
  /** When the last whole frame came. Before that it is the first start, since the agent's own delays do not count. */
  #lastFrameAt?: number;
  /** The same, but each restart and each report of a lost signal also resets it. */
  #quietSince = performance.now();
  #hasFrames = false;
  #damaged = 0;
  #measuredMs = 0;
  #configuredMs = 0;
  #backOffMs = 0;
  #restartedAt = -Infinity;

  /** How long a frame takes, as far as is known. */
  get frameMs(): number {
    return Math.max(this.#measuredMs, this.#configuredMs);
  }

  sourceStarted(): void {
    this.#quietSince = performance.now();
    this.#lastFrameAt ??= this.#quietSince;
    this.#hasFrames = false;
  }

  frameArrived(isDamaged: boolean): void {
    if (isDamaged) {
      this.#damaged++;
      return;
    }
    const now = performance.now();
    // After a silence that ended by itself, the next may be as long.
    if (this.#hasFrames) this.#measuredMs = Math.max(now - this.#quietSince, this.#measuredMs * 0.75);
    if (now - this.#restartedAt > RECOVERED_MS) this.#backOffMs = 0;
    this.#quietSince = this.#lastFrameAt = now;
    this.#hasFrames = true;
    this.#damaged = this.#configuredMs = 0;
  }

  /** Whether the silence has lasted so long that the source should be asked for its cause. */
  needsDiagnosis({ state }: StreamStatus): boolean {
    return this.#overdueMs(this.#measuredMs) >= (state === "stalled" ? this.#backOffMs : 0);
  }

  /** Returns the state that the silence puts the stream in, or undefined if its cause makes it normal. */
  classify({ frameMs, noSignal }: SilenceCause): StreamStatus | undefined {
    // Frames may have come while the source was asked.
    if (this.#overdueMs(this.#measuredMs) < 0) return undefined;
    this.#configuredMs = frameMs;
    if (noSignal) {
      // When the signal is back, the frames get their full time again.
      this.#quietSince = performance.now();
      return { state: "no-signal", reason: noSignal };
    }
    if (this.#overdueMs(this.frameMs) < 0) return undefined;
    const what = this.#damaged ? "only damaged frames" : "no frames";
    const seconds = secondsOf(performance.now() - this.#quietSince);
    return {
      state: "stalled",
      reason: `The camera has sent ${what} for ${seconds} s, so the agent restarts its stream.`,
    };
  }

  /** Whether a stalled stream may be restarted now. Each time that it may, the wait for the next restart doubles. */
  allowRestart(): boolean {
    if (this.#overdueMs(this.frameMs) < this.#backOffMs) return false;
    this.#backOffMs = Math.min(LAST_BACK_OFF_MS, this.#backOffMs * 2 || FIRST_BACK_OFF_MS);
    this.#restartedAt = performance.now();
    return true;
  }

  /** The error for a consumer that joined at this time, if it has waited too long for a whole frame. */
  timeoutFor(joinedAt: number, reason = "Check its signal, cable and power."): V4l2Error | undefined {
    const waitedMs = performance.now() - Math.max(joinedAt, this.#lastFrameAt ?? Infinity);
    if (waitedMs < LIMITS.firstFrameMs + 3 * this.frameMs) return undefined;
    const damaged = this.#damaged ? `, only ${this.#damaged} damaged ones` : "";
    return new V4l2Error("TIMEOUT", `The camera delivered no frame in ${secondsOf(waitedMs)} s${damaged}. ${reason}`);
  }

  /** How long the silence has lasted beyond what is normal for frames that take this long. */
  #overdueMs(frameMs: number): number {
    return performance.now() - this.#quietSince - (this.#hasFrames ? SILENCE_MS : FIRST_SILENCE_MS) - 3 * frameMs;
  }
}
