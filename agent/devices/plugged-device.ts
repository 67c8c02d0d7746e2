import type { Codec } from "../../codec-as/codec.ts";
import { hasCode, toProblem } from "../../protocol/errors.ts";
import type { Problem } from "../../protocol/model/basics.ts";
import type { DeviceInfo, Holder } from "../../protocol/model/device.ts";
import type { MediaInfo } from "../../protocol/model/media.ts";
import { traitsOf } from "../../protocol/video/drivers.ts";
import { type Adaptation, discover, mayHaveSensor } from "../adapters/discover.ts";
import { readMediaInfo } from "../adapters/pipeline/media-info.ts";
import type { StreamHooks, StreamNode } from "../capture/run.ts";
import { equal } from "../common/equal.ts";
import { kernelError, nameHolders } from "../ioctl/errno.ts";
import { DeviceMemory } from "../ioctl/memory.ts";
import { VideoFile } from "../ioctl/video-file.ts";
import { ErrnoError, type Kernel, type KernelFile, type VideoNode } from "../kernel/kernel.ts";
import { describeNode, unprobedInfo } from "./describe.ts";
import { DeviceQueue, type JobOptions } from "./queue.ts";

/** A media node, a sensor and their permissions can each come after the video node. */
const SEARCH_MS = 2000;
const SENSOR_WAIT_MS = 30_000;

export interface PluggedDeviceOptions {
  codec: Codec;
  stallMs: number;
  /** The kernel has said that a device is gone. */
  vanished(): void;
  roleChanged(): void;
  streams: StreamHooks;
}

function firstProblem({ path, impostor }: VideoNode): Problem {
  if (!impostor) return { code: "TIMEOUT", message: `${path} has not answered yet. Replug it if that goes on.` };
  const cause = "That happens when a program writes to the path while the camera is away";
  return {
    code: "NOT_A_CAMERA",
    message: `${path} is ${impostor}, not a V4L2 device. ${cause}: delete it, and replug the camera.`,
  };
}

/** A device from plugging in to unplugging. Work queued here can never reach a later one. */
export class PluggedDevice implements StreamNode {
  readonly codec: Codec;
  readonly queue: DeviceQueue;
  readonly streams: StreamHooks;
  info: DeviceInfo;
  readonly memory = new DeviceMemory();
  /** It is unplugged, or the agent is stopping. */
  isRetired = false;
  /** Counts ENODEV replies; descriptors from before one are dead. */
  losses = 0;
  adaptation?: Adaptation;
  #probe?: Promise<void>;
  #isPrepared = false;
  #pluggedAt = performance.now();
  #searchedAt = -Infinity;

  constructor(
    id: string,
    readonly node: VideoNode,
    readonly kernel: Kernel,
    private readonly options: PluggedDeviceOptions,
  ) {
    this.codec = options.codec;
    this.streams = options.streams;
    this.queue = new DeviceQueue(node.path, options.stallMs);
    this.info = unprobedInfo(id, node, kernel.simulated, firstProblem(node));
  }

  /** It is new, and its sensor may yet come. Later that is looked for only when a client asks. */
  get awaitsSensor(): boolean {
    return !this.adaptation && mayHaveSensor(this.info) && performance.now() - this.#pluggedAt < SENSOR_WAIT_MS;
  }

  get hasUrgentJob(): boolean {
    return this.queue.hasUrgentJob;
  }

  progress(errno?: string): void {
    this.queue.progress();
    if (errno !== "ENODEV") return;
    this.losses++;
    this.options.vanished();
  }

  async open(): Promise<KernelFile> {
    const file = await this.#openNode();
    // A failure here is met again, and reported, by the job's own calls.
    if (traitsOf(this.info).changesRole) await this.#identify(file).catch(() => {});
    return this.adaptation?.adapt(new VideoFile(this, file)) ?? file;
  }

  /** Other programs that have the device, libcamera's first. */
  async holders(): Promise<Holder[]> {
    const { controller } = this.adaptation ?? {};
    const locker = controller && (await this.kernel.media.lockHolder(controller).catch(() => undefined));
    const others = await this.kernel.holders(this.node);
    return locker ? [locker, ...others.filter(({ pid }) => pid !== locker.pid)] : others;
  }

  /** A media node that cannot be read is taken to be another's. */
  media(isViewers: boolean): Promise<MediaInfo | null> {
    const { media } = this.kernel;
    const readAt = async (path: string) => {
      const file = await media.openController(path);
      // An ENODEV from another camera's graph says nothing about this one.
      const beside = new VideoFile(this, file, { progress: () => this.queue.progress() });
      return readMediaInfo(beside, path, this.node.number).finally(() => file.close());
    };
    const search = async () => {
      for (const path of await media.controllers()) {
        const info = await readAt(path).catch(() => undefined);
        if (info) return info;
      }
      return null;
    };
    return this.run(search, { isViewers });
  }

  async openToStream(): Promise<KernelFile> {
    await this.queue.untimed(this.kernel.readyToStream());
    return this.open();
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

  run<Value>(work: () => Promise<Value>, options?: JobOptions): Promise<Value> {
    return this.queue.run(work, options).catch(async (error) => Promise.reject(await this.#explain(error)));
  }

  /** Adds who holds the device to an error that says it is busy. */
  async #explain(error: unknown): Promise<unknown> {
    return hasCode(error, "BUSY") ? nameHolders(error, await this.holders()) : error;
  }

  /** Asks what the device is, unless it has told already. Permissions often arrive a moment after the node. */
  probe(): Promise<void> {
    if (!this.info.problem || this.node.impostor) return Promise.resolve();
    this.#probe ??= this.run(() => this.#queryCapabilities())
      .catch((error) => {
        this.info = { ...this.info, problem: toProblem(error) };
      })
      .finally(() => {
        this.#probe = undefined;
      });
    return this.#probe;
  }

  /** Asks again, if it is a device whose role can change, or whose sensor may have come since. */
  async checkRole(): Promise<void> {
    const isSearchDue =
      !this.adaptation && mayHaveSensor(this.info) && performance.now() - this.#searchedAt > SEARCH_MS;
    if (traitsOf(this.info).changesRole || isSearchDue)
      await this.run(() => this.#queryCapabilities(), { mergeKey: "role" }).catch(() => {});
  }

  async #queryCapabilities(): Promise<void> {
    const file = await this.#openNode();
    await this.#identify(file).finally(() => file.close());
    if (!this.#isPrepared && this.adaptation?.prepare) {
      this.#isPrepared = true;
      await this.adaptation.prepare(new VideoFile(this, await this.#openNode()));
    }
  }

  async #identify(file: KernelFile): Promise<void> {
    const old = this.info;
    const own = await describeNode(old, this.node, new VideoFile(this, file));
    this.#searchedAt = performance.now();
    const { codec, memory } = this;
    const asDescribed = new VideoFile(
      { codec, memory, info: own, hasUrgentJob: false, progress: (errno) => this.progress(errno) },
      file,
    );
    this.adaptation ??= await discover(this.kernel, this.node, asDescribed);
    const info = { ...own, ...this.adaptation?.info };
    if (equal(info, old)) return;
    this.info = info;
    if (!old.problem) this.options.roleChanged();
  }
}
