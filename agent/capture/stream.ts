import { EventEmitter } from "node:events";
import { hasCode } from "../../protocol/errors.ts";
import type { StreamState, StreamStatus } from "../../protocol/model/pictures.ts";
import { equal } from "../common/equal.ts";
import type { DeviceLease, LeaseHolder } from "../common/lease.ts";
import { within } from "../common/wait.ts";
import { CapturedFrame } from "../pictures/captured-frame.ts";
import { Settling } from "../pictures/settling.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";
import { type Consumer, Consumers } from "./consumers.ts";
import { BUFFERS } from "./driver-source.ts";
import type { FrameSource } from "./frame-source.ts";
import { type ControlGuard, startSource } from "./start-source.ts";
import { Watchdog } from "./watchdog.ts";

const TICK_MS = 1000;
/** The newest frame counts as the present picture for this long, or for two frames. */
const FRESH_MS = 500;
/** A frame that comes this long after the controls were written shows them, even if it is among the first. */
const STALE_MS = 2000;
/** How long a long run of changes waits for the picture after a restart. */
const PICTURE_WAIT_MS = 2000;

/** Where a stream can go from each state, beside `idle`. Any other change of state is late news, and is ignored. */
const NEXT_STATES: Record<StreamState, StreamState[]> = {
  idle: ["starting"],
  starting: ["settling", "stalled", "no-signal", "paused"],
  settling: ["running", "stalled", "no-signal", "paused"],
  // It settles again when its frames come from another source, or change their size.
  running: ["settling", "stalled", "no-signal", "paused"],
  // A restart has cured a stall only once a frame has come.
  stalled: ["settling", "no-signal", "paused"],
  "no-signal": ["settling", "stalled", "paused"],
  paused: ["starting"],
};

/** A device's one stream, which all its consumers share. It starts and stops in the device's queue. */
export class Stream extends EventEmitter<{ state: [StreamStatus, before: StreamState]; frame: [CapturedFrame] }> {
  readonly consumers = new Consumers();
  status: StreamStatus = { state: "idle" };
  /** When a setting last changed, on the clock of `performance.now`. */
  changedAt = -Infinity;
  /** Some drivers end a stream with an error when its signal changes. If this says so, the stream starts again. */
  hasNewSignal = async () => false;
  #source?: FrameSource;
  #stopped = Promise.resolve();
  #watchdog = new Watchdog();
  #ticker?: NodeJS.Timeout;
  #isDiagnosing = false;
  #settling?: Settling;
  #frameSize: StreamStatus["frameSize"];
  #onPicture?: () => void;
  #keepAlive?: Consumer & { until: number; timer?: NodeJS.Timeout };

  constructor(
    public plugged: PluggedDevice,
    private readonly lease: DeviceLease,
    private readonly guardControls: ControlGuard,
  ) {
    super();
  }

  get isTriggered(): boolean {
    return this.plugged.setup.isTriggered === true;
  }

  /** How long a frame takes, as far as is known. */
  get frameMs(): number {
    return this.#watchdog.frameMs;
  }

  /** Frames are coming. */
  get isLive(): boolean {
    return this.status.state === "settling" || this.status.state === "running";
  }

  /** Whether the frame still shows the present, since the next one is not yet overdue. */
  isFresh({ takenAt }: CapturedFrame): boolean {
    return this.isTriggered || performance.now() - takenAt < Math.max(FRESH_MS, 2 * this.#watchdog.frameMs);
  }

  /** If the stream fails, at its start or later, the consumer is told and dropped. */
  add(consumer: Consumer): void {
    this.plugged.requirePresent();
    if (!this.#isAllowedToRun()) this.lease.check(consumer.client);
    this.consumers.set(consumer, performance.now());
    this.#askForBytes();
    if (!this.#source && this.status.state !== "stalled") this.resume(consumer.client);
    consumer.stateChanged?.(this.status);
  }

  /** If the stream ends with this consumer, the promise resolves when the device is free again. */
  async remove(consumer: Consumer): Promise<void> {
    if (!this.consumers.delete(consumer)) return;
    this.#askForBytes();
    await (this.consumers.size ? this.#enforceLease() : this.#stopInQueue());
  }

  /** Keeps the stream running with no other consumer. It never shortens the time that another client asked for. */
  keepAlive(seconds: number, client: LeaseHolder | undefined): void {
    const until = performance.now() + seconds * 1000;
    if (!this.lease.allows(client) || until <= (this.#keepAlive?.until ?? 0)) return;
    const isNew = !this.#keepAlive;
    this.#keepAlive ??= {
      client,
      until,
      fail: (error) => {
        this.plugged.ignoreFailure(error);
        void this.#endKeepAlive();
      },
    };
    clearTimeout(this.#keepAlive.timer);
    Object.assign(this.#keepAlive, { client, until });
    this.#keepAlive.timer = setTimeout(() => void this.#endKeepAlive(), seconds * 1000).unref();
    if (isNew) this.add(this.#keepAlive);
  }

  /** Ends the time that this client asked for with `keepAlive`. */
  endKeepAliveOf(client: LeaseHolder): void {
    if (this.#keepAlive?.client === client) void this.#endKeepAlive();
  }

  /** Frees the camera for a new lease holder's own programs, unless the holder uses this stream too. */
  async leaseTaken(): Promise<void> {
    await Promise.all([this.#endKeepAlive(), this.#enforceLease()]);
  }

  /** Stops the source for a job in the queue that cannot work beside it. Returns whether it must be resumed. */
  async pause(): Promise<boolean> {
    // Another program's frames do not hold the camera.
    if (this.#source?.mode.source) return false;
    const wasRunning = this.#source !== undefined;
    if (wasRunning) this.#enter("paused", "A change of settings needs the camera.");
    await this.#stopSource();
    return wasRunning;
  }

  /**
   * The start waits in the queue, so that a short run of changes costs one restart. A long run is interrupted until a
   * picture has been shown. The start never overtakes the calls of the `client` that asks for it.
   */
  resume(client?: LeaseHolder): void {
    const { plugged } = this;
    if (this.consumers.size === 0) return;
    if (this.status.state === "idle") this.#enter("starting");
    const picture = () =>
      within(
        PICTURE_WAIT_MS,
        new Promise<void>((resolve) => {
          this.#onPicture = resolve;
        }),
      );
    plugged
      .run(() => this.#startSource(plugged), {
        mergeKey: "start stream",
        after: ({ party }) => party === client,
        holdOvertaken: this.status.state === "paused" ? picture : undefined,
      })
      .catch((error) => (plugged === this.plugged ? this.fail(error) : undefined));
  }

  /** Ends the stream for all its consumers. The promise resolves when the device is free again. */
  async fail(error: unknown): Promise<void> {
    const consumers = [...this.consumers.keys()];
    this.consumers.clear();
    this.#enter("idle", (error as Error).message);
    for (const consumer of consumers) consumer.fail(error);
    await Promise.all([this.#stopSource(), this.#stopInQueue()]);
  }

  #endKeepAlive(): Promise<void> | undefined {
    const keepAlive = this.#keepAlive;
    this.#keepAlive = undefined;
    clearTimeout(keepAlive?.timer);
    return keepAlive && this.remove(keepAlive);
  }

  /** Under a lease, others may watch only while the holder's own use keeps the stream running. */
  #isAllowedToRun(): boolean {
    return this.consumers.some(({ client }) => this.lease.allows(client));
  }

  async #enforceLease(): Promise<void> {
    if (this.consumers.size && !this.#isAllowedToRun()) await this.fail(this.lease.refusal());
  }

  async #startSource(plugged: PluggedDevice): Promise<void> {
    await this.#stopped;
    if (this.#source || this.consumers.size === 0 || plugged.isGone) return;
    this.#enter("starting");
    const { source, wroteControls } = await startSource(plugged, this.guardControls);
    // Those who waited may have given up meanwhile.
    if (this.consumers.size === 0 || plugged.isGone) await source.stop();
    else this.#run(source, wroteControls && !this.isTriggered);
  }

  /** @param hasStaleFrames The first frames may have been taken before the controls were right. */
  #run(source: FrameSource, hasStaleFrames: boolean): void {
    this.#source = source;
    this.#watchdog.sourceStarted();
    const staleUntil = hasStaleFrames ? performance.now() + STALE_MS : -Infinity;
    let frame: CapturedFrame | undefined;
    source
      .deliver(
        (taken) => {
          if (source !== this.#source) return;
          frame = new CapturedFrame(taken, source.mode, frame);
          frame.isStale = frame.index < BUFFERS && frame.takenAt < staleUntil;
          this.#dispatch(frame);
        },
        () => (this.changedAt = performance.now()),
      )
      .catch(async (error) =>
        source === this.#source && (await this.hasNewSignal()) ? undefined : Promise.reject(error),
      )
      .then(() => (source === this.#source ? this.#stopSource().then(() => this.resume()) : undefined))
      .catch((error) => (source === this.#source ? this.fail(error) : undefined));
  }

  #dispatch(frame: CapturedFrame): void {
    const { consumers } = this;
    // Showing both fields would make the picture bob.
    const isWhole = !frame.damaged && !frame.isSecondField;
    const hasPicture = isWhole && frame.taken.bytes !== undefined;
    if (hasPicture || !frame.taken.bytes) consumers.setNewest(hasPicture ? frame : undefined);
    if (!frame.isSecondField) {
      this.emit("frame", frame);
      this.#watchdog.frameArrived(frame.damaged);
    }
    if (isWhole) this.#frameSize = frame.unexpectedSize;
    const hasChanged = this.status.source !== frame.mode.source || !equal(this.status.frameSize, this.#frameSize);
    if (isWhole && (!this.isLive || hasChanged)) this.#enter("settling");
    // Another program's stream has had its time to settle already.
    const needsNoWait = this.isTriggered || frame.mode.source !== undefined;
    if (isWhole && this.#settling && (needsNoWait || this.#settling.isSettledBy(frame))) this.#enter("running");
    for (const consumer of consumers.keys()) consumer.receive?.(frame);
    if (!hasPicture) frame.release();
    else consumers.showNewest();
    if (isWhole && !frame.isStale) this.#onPicture?.();
  }

  async #stopSource(): Promise<void> {
    const [source, { plugged }] = [this.#source, this];
    this.#source = undefined;
    this.consumers.setNewest(undefined);
    if (source) this.#stopped = source.stop().then(() => plugged.progress());
    await this.#stopped;
  }

  async #stopInQueue(): Promise<void> {
    const stop = async () => {
      if (this.consumers.size) return;
      this.#enter("idle");
      await this.#stopSource();
    };
    // A hung or swamped device refuses the job. The stream then stops as soon as the driver lets it.
    await this.plugged.run(stop, { mergeKey: "stop stream" }).catch(() => void stop());
  }

  #tick(): void {
    if (this.#settling?.isOverdue) this.#enter("running");
    const reason = this.isTriggered ? "It is declared as triggered, so send it a pulse." : this.status.reason;
    for (const [consumer, joinedAt] of this.consumers) consumer.tick?.(this.#watchdog.timeoutFor(joinedAt, reason));
    if (this.isTriggered || this.#isDiagnosing || !this.#watchdog.needsDiagnosis(this.status)) return;
    this.#isDiagnosing = true;
    const { plugged } = this;
    plugged
      .run(() => this.#handleSilence(plugged), { mergeKey: "silence" })
      // A camera that has stalled often fails a start or two as well.
      .catch((error) => (hasCode(error, "KERNEL", "TIMEOUT", "BANDWIDTH", "LIMIT") ? undefined : this.fail(error)))
      .finally(() => (this.#isDiagnosing = false));
  }

  async #handleSilence(plugged: PluggedDevice): Promise<void> {
    // With no source, the stream is waiting for a start, unless the restart after a stall has failed.
    if (!this.#source && this.status.state !== "stalled") return;
    const verdict = this.#watchdog.classify((await this.#source?.diagnoseSilence()) ?? { frameMs: 0 });
    if (verdict) this.#enter(verdict.state, verdict.reason);
    if (!verdict || this.status.state !== "stalled" || !this.#watchdog.allowRestart()) return;
    await this.#stopSource();
    await this.#startSource(plugged).finally(() => this.#watchdog.sourceStarted());
  }

  #askForBytes(): void {
    this.#source?.wantBytes(this.status.state !== "running" || this.consumers.some((each) => !each.timestampsOnly));
  }

  #enter(state: StreamState, reason?: string): void {
    const before = this.status.state;
    if (state === before || !(state === "idle" || NEXT_STATES[before].includes(state))) return;
    const source = state === "idle" ? undefined : this.#source?.mode.source;
    this.status = { state, ...(reason && { reason }), ...(source && { source }) };
    if (this.isLive && this.#frameSize) this.status.frameSize = this.#frameSize;
    this.#settling = state === "settling" ? new Settling() : undefined;
    if (state === "idle") clearInterval(this.#ticker);
    if (before === "idle") {
      this.#watchdog = new Watchdog();
      this.#ticker = setInterval(() => this.#tick(), TICK_MS).unref();
    }
    this.#askForBytes();
    this.emit("state", this.status, before);
    for (const consumer of this.consumers.keys()) consumer.stateChanged?.(this.status);
    // A lone snapshot has left by the time that this job runs, and so asks nothing more of the camera.
    if (state === "running")
      this.plugged
        .run(async () => this.consumers.size && this.#source?.watchControls())
        .catch(this.plugged.ignoreFailure);
  }
}
