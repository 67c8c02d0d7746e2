import { hasCode } from "../../protocol/errors.ts";
import type { DeviceInfo } from "../../protocol/model/device.ts";
import type { StreamState, StreamStatus } from "../../protocol/model/pictures.ts";
import type { Change } from "../../protocol/model/state.ts";
import type { Consumer } from "./consumer.ts";
import { LifeCycle } from "./life-cycle.ts";
import { Run, type StreamHooks, type StreamNode } from "./run.ts";
import { Settling } from "./settling.ts";
import type { Shot } from "./shot.ts";
import { askForExcuse, type Excuse } from "./silence.ts";
import { StallWatch } from "./stall-watch.ts";

/** The newest frame stands for the present for this long, or for two frames. */
const PRESENT_MS = 500;

/** What a capture needs of the device that it belongs to. */
export interface CaptureOwner {
  readonly info: DeviceInfo;
  readonly plugged: StreamNode | undefined;
  requirePlugged(): StreamNode;
  readonly lease: { check(client: object | undefined): void };
  announce(change: Change): void;
}

/** A device's one stream. It runs while anyone consumes it, and starts and stops in the device's queue. */
export class Capture {
  readonly life = new LifeCycle((status, before) => this.#stateChanged(status, before));
  /** When a setting last changed, on the clock of `performance.now`. */
  changedAt = -Infinity;
  #consumers = new Set<Consumer>();
  #run?: Run;
  #stopped = Promise.resolve();
  #settling?: Settling;
  #watch?: StallWatch;

  constructor(
    private readonly device: CaptureOwner,
    private readonly hooks: StreamHooks,
  ) {}

  get active(): boolean {
    return this.#consumers.size > 0;
  }

  /** How long a frame takes, as far as is known. */
  get frameMs(): number {
    return this.#watch?.frameMs ?? 0;
  }

  /** The newest whole frame, unless the next is overdue. */
  get newest(): Shot | undefined {
    const shot = this.life.isLive ? this.#run?.pump.newest : undefined;
    return shot && performance.now() - shot.timing.takenAt < Math.max(PRESENT_MS, 2 * this.frameMs) ? shot : undefined;
  }

  /** A failure to start, or a later one, goes to the consumer, which is then dropped. */
  add(consumer: Consumer, client: object | undefined): void {
    const plugged = this.device.requirePlugged();
    // Starting would take the camera from a lease holder's own programs; joining takes nothing.
    if (!this.active) this.device.lease.check(client);
    this.#consumers.add(consumer);
    this.#askForBytes();
    if (this.#run || this.life.is("stalled")) consumer.listening?.();
    else this.resume(plugged);
    consumer.stateChanged?.(this.life.status);
  }

  /** Resolves when the device is free again, if this was the last consumer. */
  async remove(consumer: Consumer): Promise<void> {
    if (!this.#consumers.delete(consumer)) return;
    if (this.active) this.#askForBytes();
    else await this.#stopSoon();
  }

  /** For a job in the queue that needs the stream out of its way. Returns whether it must be resumed. */
  async pause(): Promise<boolean> {
    const wasRunning = this.#run !== undefined;
    if (wasRunning) this.life.enter("paused", "A change of settings needs the camera.");
    await this.#halt();
    return wasRunning;
  }

  /** It waits its turn, so a run of changes costs one restart. */
  resume(plugged: StreamNode): void {
    if (!this.active) return;
    if (this.life.is("idle")) this.life.enter("starting");
    plugged
      .run(() => this.#start(plugged), { mergeKey: "capture" })
      .catch((error) => plugged === this.device.plugged && this.fail(error));
  }

  settingsChanged(): void {
    this.changedAt = performance.now();
  }

  fail(error: unknown): void {
    const consumers = [...this.#consumers];
    this.#consumers.clear();
    this.life.enter("idle", (error as Error).message);
    for (const consumer of consumers) consumer.fail(error);
    void this.#halt();
    // The queue then holds a job that ends when the device is free.
    void this.#stopSoon();
  }

  async #halt(): Promise<void> {
    const run = this.#run;
    this.#run = undefined;
    if (run) this.#stopped = run.stop();
    await this.#stopped;
    run?.plugged.progress();
  }

  async #stopSoon(): Promise<void> {
    const stop = async () => {
      if (this.active) return;
      this.life.enter("idle");
      await this.#halt();
    };
    // A hung or swamped device refuses the job; the stream is then stopped as soon as the driver lets it be.
    await this.device.plugged?.run(stop, { mergeKey: "stop" }).catch(() => void stop());
  }

  async #start(plugged: StreamNode): Promise<void> {
    if (this.#run?.plugged !== plugged) await this.#halt();
    if (this.#run || !this.active) return;
    this.life.enter("starting");
    const run = await Run.start(plugged, {
      consumers: this.#consumers,
      arrived: (shot) => this.#arrived(shot),
      controlChanged: () => this.settingsChanged(),
      failed: (error) => this.fail(error),
    });
    this.#run = run;
    // Those who waited may have given up meanwhile.
    if (!this.active || plugged !== this.device.plugged) return this.#halt();
    this.#watch ??= new StallWatch({ life: this.life, excuse: () => this.#excuse(), restart: () => this.#restart() });
    this.#watch.started();
    for (const consumer of this.#consumers) {
      consumer.listening?.();
      consumer.restarted?.();
    }
  }

  /** undefined if the stream is between two runs for another reason than a stall. */
  async #excuse(): Promise<Excuse | undefined> {
    const none = { frameMs: 0 };
    const ask = async () =>
      this.#run ? askForExcuse(this.#run.lendFile()) : this.life.is("stalled") ? none : undefined;
    return this.device.plugged?.run(ask, { mergeKey: "excuse" }).catch(() => none);
  }

  async #restart(): Promise<void> {
    const { plugged } = this.device;
    const restart = async (node: StreamNode) => {
      if (!this.life.is("stalled")) return;
      await this.#halt();
      await this.#start(node);
    };
    await plugged
      ?.run(() => restart(plugged))
      // A camera that has stalled often fails a start or two as well.
      .catch((error) => hasCode(error, "KERNEL", "TIMEOUT", "BANDWIDTH", "LIMIT") || this.fail(error));
  }

  #arrived(shot: Shot): void {
    if (shot.timing.isSecondField) return;
    this.hooks.countFrame(shot.damaged ? "damaged" : "good");
    this.#watch?.arrived(shot);
    if (shot.damaged) return;
    if (!this.life.isLive) this.life.enter("settling");
    if (shot.taken.bytes) this.#settling?.look(shot);
  }

  #askForBytes(): void {
    this.#run?.pump.wantBytes(!this.life.is("running") || [...this.#consumers].some(({ isBlind }) => !isBlind));
  }

  #stateChanged(status: StreamStatus, before: StreamState): void {
    const { state } = status;
    this.#settling?.cancel();
    this.#settling = state === "settling" ? new Settling(() => this.life.enter("running")) : undefined;
    if (state === "idle") {
      this.#watch?.stop();
      this.#watch = undefined;
    }
    this.#askForBytes();
    this.hooks.stateChanged(this.device.info.id, status, before);
    this.device.announce({ stream: status });
    for (const consumer of this.#consumers) consumer.stateChanged?.(status);
    // A lone snapshot has left by the time that this runs, and so asks nothing more of the camera.
    const run = this.#run;
    if (state === "running")
      run?.plugged.run(async () => this.active && run === this.#run && run.subscribe()).catch(() => {});
  }
}
