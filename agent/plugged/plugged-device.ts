import { EventEmitter } from "node:events";
import type { Codec } from "../../codec-as/codec.ts";
import { hasCode, toProblem, V4l2Error } from "../../protocol/errors.ts";
import type { DeviceInfo, Holder } from "../../protocol/model/device.ts";
import type { MediaInfo } from "../../protocol/model/media.ts";
import { traitsOf } from "../../protocol/video/drivers.ts";
import { type Adaptation, discover, mayHaveSensor } from "../adapters/discover.ts";
import { readMediaInfo } from "../adapters/pipeline/media-info.ts";
import { equal } from "../common/equal.ts";
import { logInternalErrors } from "../common/errors.ts";
import type { Log } from "../common/log.ts";
import { kernelError, nameHolders } from "../ioctl/errno.ts";
import { DeviceMemory } from "../ioctl/memory.ts";
import { type FileOptions, VideoFile } from "../ioctl/video-file.ts";
import { ErrnoError, type FoundHolder, type Kernel, type KernelFile, type VideoNode } from "../kernel/kernel.ts";
import { canBeBusy, isCapturing } from "./busy-probe.ts";
import { describeNode, unprobedInfo } from "./describe.ts";
import { DeviceQueue, type JobOptions } from "./queue.ts";
import type { Caller } from "./turns.ts";

/** A media node, a sensor and their permissions can each appear after the video node. */
const SEARCH_MS = 2000;
const SENSOR_WAIT_MS = 30_000;

export interface PluggedOptions {
  codec: Codec;
  /** How long one system call may take. */
  stallMs: number;
  log: Log;
}

/** What the operator has said about one device. */
export interface DeviceSetup {
  /** The camera sends a frame only on an outside pulse, so its silence is no stall. */
  isTriggered?: boolean;
  pictureUrl?: string;
  restartHook?: string;
}

/**
 * A device from plugging in to unplugging, so that work queued here can never reach a later one. It emits `vanished`
 * when the kernel says that it is gone, and `info` when its role or its sensor has changed.
 */
export class PluggedDevice extends EventEmitter<{ vanished: []; info: [] }> {
  readonly queue: DeviceQueue;
  readonly memory = new DeviceMemory();
  info: DeviceInfo;
  /** It is unplugged, or the agent has stopped. */
  isGone = false;
  /** Counts ENODEV replies. A descriptor that was opened before one is dead. */
  losses = 0;
  /** The agent's own stream has the driver's buffers. */
  hasOwnStream = false;
  adaptation?: Adaptation;
  setup: DeviceSetup = {};
  #probe?: Promise<void>;
  #isPrepared = false;
  #pluggedAt = performance.now();
  #searchedAt = -Infinity;
  #mayHaveNewSource = false;

  constructor(
    id: string,
    readonly node: VideoNode,
    readonly kernel: Kernel,
    private readonly options: PluggedOptions,
  ) {
    super();
    this.queue = new DeviceQueue(node.path, options.stallMs);
    this.info = unprobedInfo(id, node, kernel.simulated);
  }

  /** It is new, and its sensor may still appear. After this time, the agent looks only when a client asks. */
  get awaitsSensor(): boolean {
    if (this.adaptation) return this.#mayHaveNewSource;
    return mayHaveSensor(this.info) && performance.now() - this.#pluggedAt < SENSOR_WAIT_MS;
  }

  /** A sub-device has appeared. If it is this node's sensor, the wait for the rest of the pipeline begins now. */
  noteNewSubdevice(): void {
    if (this.adaptation && !this.adaptation.lacksSource) return;
    this.#mayHaveNewSource = true;
    this.#pluggedAt = performance.now();
  }

  requirePresent(): this {
    if (this.isGone) throw this.goneError();
    return this;
  }

  goneError(): V4l2Error {
    return new V4l2Error("DEVICE_GONE", `${this.info.name} (${this.info.id}) is unplugged. Plug it in again.`);
  }

  /** Notes that a system call has returned, so the device is not hung. */
  progress = (errno?: string): void => {
    this.queue.progress();
    if (errno !== "ENODEV") return;
    this.losses++;
    this.emit("vanished");
  };

  /** A `catch` handler for work that no client waits for. It logs a programming error, and ignores any other. */
  ignoreFailure = (error: unknown): undefined => void logInternalErrors(this.options.log, [error]);

  /** Runs a job in the device's queue. An error that says the device is busy also says who holds it. */
  run<Value>(work: () => Promise<Value>, options?: JobOptions): Promise<Value> {
    if (this.isGone) return Promise.reject(this.goneError());
    return this.queue.run(work, options).catch(async (error) => {
      throw hasCode(error, "BUSY") ? nameHolders(error, await this.#blockers()) : error;
    });
  }

  /** The programs that hold the device, or else those that hold another node of its sensor. */
  async #blockers(): Promise<Holder[]> {
    const own = await this.holders();
    const find = this.adaptation?.busyNeighbour;
    const file = find && !own.some(({ streaming }) => streaming) ? await this.openToProbe() : undefined;
    if (!find || !file) return own;
    const path = await find(file)
      .catch(this.ignoreFailure)
      .finally(() => file.kernelFile.close());
    const node = path && (await this.kernel.list()).find((each) => each.path === path);
    const others = node ? await this.kernel.holders(node, async () => true) : [];
    return others.length ? others.map(({ pictureUrl: _, ...holder }) => holder) : own;
  }

  /** Opens a new descriptor, behind the device's adapter if it has one. */
  async open(options?: Partial<FileOptions>): Promise<VideoFile> {
    const file = await this.#openNode();
    // If this fails, so do the job's own calls, which report it.
    if (traitsOf(this.info).changesRole) await this.#identify(file).catch(this.ignoreFailure);
    return this.wrap(this.adaptation?.adapt?.(this.wrap(file)) ?? file, options);
  }

  async openToStream(): Promise<VideoFile> {
    await this.queue.untimed(this.kernel.readyToStream());
    return this.open();
  }

  /** Gives a descriptor of this device its typed calls. */
  wrap(file: KernelFile, options?: Partial<FileOptions>): VideoFile {
    const { info, memory, progress } = this;
    const mustYield = () => this.queue.hasUrgentJob;
    return new VideoFile(file, { codec: this.options.codec, info, memory, progress, mustYield, ...options });
  }

  /** Other programs that have the device open, with libcamera's first. */
  async holders(isKnownBusy = false): Promise<Holder[]> {
    return (await this.findHolders(isKnownBusy)).map(({ pictureUrl: _, ...holder }) => holder);
  }

  /** The same, with what only the agent needs to know. */
  async findHolders(isKnownBusy = false): Promise<FoundHolder[]> {
    const locker = await this.#lockHolder();
    const isBusy = async () => !locker && (isKnownBusy || (await this.#probeBusy()));
    const others = await this.kernel.holders(this.node, isBusy);
    return locker ? [locker, ...others.filter(({ pid }) => pid !== locker.pid)] : others;
  }

  /** Whether another program is capturing from the device, or has locked it as libcamera does. */
  async isBusy(file: VideoFile): Promise<boolean> {
    if (this.hasOwnStream) return false;
    return ((await isCapturing(file)) || (await this.#lockHolder()) !== undefined) && !this.hasOwnStream;
  }

  /** Opens the node for `isBusy`, outside the queue and with no adapter. Undefined if it does not open. */
  async openToProbe(): Promise<VideoFile | undefined> {
    try {
      return this.wrap(await this.kernel.open(this.node));
    } catch (error) {
      return error instanceof ErrnoError ? undefined : this.ignoreFailure(error);
    }
  }

  async #lockHolder(): Promise<FoundHolder | undefined> {
    const { controller } = this.adaptation ?? {};
    return controller ? this.kernel.media.lockHolder(controller).catch(this.ignoreFailure) : undefined;
  }

  /** It does not queue, because a job in the queue may be the one that asks. */
  async #probeBusy(): Promise<boolean> {
    const file = this.hasOwnStream || !canBeBusy(this.info) ? undefined : await this.openToProbe();
    return file ? this.isBusy(file).finally(() => file.kernelFile.close()) : false;
  }

  /** Finds the device's place in a media graph. A media node that cannot be read is skipped. */
  media(caller: Caller): Promise<MediaInfo | null> {
    const { media } = this.kernel;
    const readAt = async (path: string) => {
      const file = await media.openController(path);
      // An ENODEV from another camera's graph says nothing about this camera.
      const controller = this.wrap(file, { progress: () => this.queue.progress() });
      return readMediaInfo(controller, path, this.node.number).finally(() => file.close());
    };
    const search = async () => {
      for (const path of await media.controllers()) {
        const info = await readAt(path).catch(this.ignoreFailure);
        if (info) return info;
      }
      return null;
    };
    return this.run(search, { caller });
  }

  /** Asks what the device is, unless it has answered already. Permissions often arrive a moment after the node. */
  probe(): Promise<void> {
    if (!this.info.problem || this.node.impostor) return Promise.resolve();
    this.#probe ??= this.run(() => this.#queryCapabilities())
      .catch((error) => {
        this.ignoreFailure(error);
        this.info = { ...this.info, problem: toProblem(error) };
      })
      .finally(() => {
        this.#probe = undefined;
      });
    return this.#probe;
  }

  /**
   * Asks again, if the device's role can change, or if its sensor may have appeared since.
   * @param isRoutine A timer asks, and no client.
   */
  async checkRole(isRoutine = false): Promise<void> {
    const isSearchDue = this.adaptation
      ? this.#mayHaveNewSource
      : mayHaveSensor(this.info) &&
        (this.awaitsSensor || !isRoutine) &&
        performance.now() - this.#searchedAt > SEARCH_MS;
    if (traitsOf(this.info).changesRole || isSearchDue)
      await this.run(() => this.#queryCapabilities(), { mergeKey: "role" }).catch(this.ignoreFailure);
  }

  async #openNode(): Promise<KernelFile> {
    await this.queue.untimed(this.kernel.ready());
    try {
      const file = await this.kernel.open(this.node);
      this.progress();
      return file;
    } catch (error) {
      throw error instanceof ErrnoError ? kernelError(this.node.path, "open", error.errno) : error;
    }
  }

  async #queryCapabilities(): Promise<void> {
    const file = await this.#openNode();
    await this.#identify(file).finally(() => file.close());
    if (!this.#isPrepared && this.adaptation?.prepare) {
      this.#isPrepared = true;
      await this.adaptation.prepare(this.wrap(await this.#openNode()));
    }
  }

  async #identify(file: KernelFile): Promise<void> {
    const old = this.info;
    const own = await describeNode(old, this.node, this.wrap(file));
    this.#searchedAt = performance.now();
    this.#mayHaveNewSource = false;
    if (!this.adaptation || this.adaptation.lacksSource)
      this.adaptation = await discover(this.kernel, this.node, this.wrap(file, { info: own }));
    if (!this.adaptation?.lacksSource) this.#mayHaveNewSource = false;
    const info = { ...own, ...this.adaptation?.info };
    if (equal(info, old)) return;
    this.info = info;
    if (!old.problem) this.emit("info");
  }
}
