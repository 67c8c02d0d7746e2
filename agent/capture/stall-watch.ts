import type { LifeCycle } from "./life-cycle.ts";
import type { Shot } from "./shot.ts";
import type { Excuse } from "./silence.ts";

const CHECK_MS = 1000;
/** A silence is looked into after this long, beyond three times what frames have lately taken. */
const SILENCE_MS = 2000;
/** Some cameras take seconds to start. */
const FIRST_SILENCE_MS = 8000;
const [FIRST_BACK_OFF_MS, LAST_BACK_OFF_MS] = [1000, 60_000];
/** After this long without a restart, the next stall is a new one. */
const RECOVERED_MS = 120_000;

export interface WatchedStream {
  readonly life: LifeCycle;
  excuse(): Promise<Excuse | undefined>;
  restart(): Promise<void>;
}

/** Notices that whole frames have stopped for no good reason, and restarts the stream, ever more rarely. */
export class StallWatch {
  #timer = setInterval(() => void this.#check(), CHECK_MS).unref();
  #quietSince = performance.now();
  #hasFrames = false;
  #damaged = 0;
  #gapMs = 0;
  #promisedMs = 0;
  #backOffMs = 0;
  #restartedAt = -Infinity;
  #isChecking = false;

  constructor(private readonly stream: WatchedStream) {}

  /** How long a frame takes, as far as is known. */
  get frameMs(): number {
    return Math.max(this.#gapMs, this.#promisedMs);
  }

  started(): void {
    [this.#quietSince, this.#hasFrames] = [performance.now(), false];
  }

  arrived({ damaged }: Shot): void {
    if (damaged) {
      this.#damaged++;
      return;
    }
    const now = performance.now();
    // After a silence that ended by itself, the next may be as long, as with a triggered camera.
    if (this.#hasFrames) this.#gapMs = Math.max(now - this.#quietSince, this.#gapMs * 0.75);
    this.#quietSince = now;
    this.#hasFrames = true;
    this.#damaged = this.#promisedMs = 0;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  /** How long the silence has lasted beyond what is normal. */
  #overdueMs(frameMs: number): number {
    return performance.now() - this.#quietSince - (this.#hasFrames ? SILENCE_MS : FIRST_SILENCE_MS) - 3 * frameMs;
  }

  async #check(): Promise<void> {
    const { life } = this.stream;
    if (performance.now() - this.#restartedAt > RECOVERED_MS && life.isLive) this.#backOffMs = 0;
    if (this.#isChecking || this.#overdueMs(this.#gapMs) < (life.is("stalled") ? this.#backOffMs : 0)) return;
    this.#isChecking = true;
    await this.#lookInto();
    this.#isChecking = false;
  }

  async #lookInto(): Promise<void> {
    const { life } = this.stream;
    const excuse = await this.stream.excuse();
    // Frames may have come meanwhile.
    if (!excuse || this.#overdueMs(this.#gapMs) < 0) return;
    this.#promisedMs = excuse.frameMs;
    if (excuse.noSignal) {
      life.enter("no-signal", excuse.noSignal);
      // When the signal is back, the frames get their time again.
      this.#quietSince = performance.now();
    }
    const overdueMs = this.#overdueMs(this.frameMs);
    if (overdueMs < 0) return;
    const seconds = Math.round((performance.now() - this.#quietSince) / 1000);
    const what = this.#damaged ? "only damaged frames" : "no frames";
    life.enter("stalled", `The camera has sent ${what} for ${seconds} s, so the agent restarts its stream.`);
    if (overdueMs < this.#backOffMs || !life.is("stalled")) return;
    this.#backOffMs = Math.min(LAST_BACK_OFF_MS, this.#backOffMs * 2 || FIRST_BACK_OFF_MS);
    await this.stream.restart();
    this.#restartedAt = performance.now();
    if (!life.isLive) this.started();
  }
}
