import { setTimeout as sleep } from "node:timers/promises";
import type { Codec, Init, IoctlArgument, IoctlName } from "../../codec-as/codec.ts";
import { Priority } from "../../codec-as/constants.ts";
import type { V4l2Error } from "../../protocol/errors.ts";
import type { DeviceInfo, Queue } from "../../protocol/model/device.ts";
import { bufferType } from "../../protocol/video/buffer-type.ts";
import { type DriverTraits, traitsOf } from "../../protocol/video/drivers.ts";
import { ErrnoError, type IoctlReply, type KernelFile, type Mapping } from "../kernel/kernel.ts";
import { isControlCall, isWrite, QUICK, RECONFIGURING } from "./calls.ts";
import { hasErrno, kernelError, notReady } from "./errno.ts";
import type { DeviceMemory } from "./memory.ts";
import { WritePacer } from "./pacing.ts";
import { retryAsMultiplanar } from "./selection-types.ts";

/** The errnos with which drivers report an unsupported feature. */
export const ABSENT = ["ENOTTY", "EINVAL", "ENODATA"];

/** A lens can be busy for seconds after a move. */
const READY_TIMEOUT_MS = 5000;
const READY_RETRY_MS = 200;

export interface FileOptions {
  codec: Codec;
  info: DeviceInfo;
  memory: DeviceMemory;
  /** Called when a system call returns, which shows that the device is not hung. */
  progress(errno?: string): void;
  /** Whether a motor is waiting to be stopped, in which case this job must not wait for anything. */
  mustYield?(): boolean;
  /** Stops the agent's own stream, and says whether there was one. */
  pauseStream?(): Promise<boolean>;
  /** If set, writes are not paced. */
  isUrgent?: boolean;
}

export interface Reply extends IoctlReply {
  error?: V4l2Error;
}

/** An open device node, with typed ioctls and errors that explain themselves. */
export class VideoFile {
  readonly codec: Codec;
  readonly info: DeviceInfo;
  readonly memory: DeviceMemory;
  readonly progress: FileOptions["progress"];
  #cachedReads = new Map<string, unknown>();
  #hasWaitedForPacer = false;

  constructor(
    readonly kernelFile: KernelFile,
    private readonly options: FileOptions,
  ) {
    this.codec = options.codec;
    this.info = options.info;
    this.memory = options.memory;
    this.progress = options.progress;
  }

  get traits(): DriverTraits {
    return traitsOf(this.info);
  }

  /** Wraps another node of the same camera, so that its errors name its own path. */
  beside(path: string, kernelFile: KernelFile): VideoFile {
    const { codec, memory, progress } = this;
    return new VideoFile(kernelFile, { codec, memory, progress, info: { ...this.info, path } });
  }

  bufferType(queue: Queue): number {
    return bufferType(this.info, queue);
  }

  /** Forgets what the last job read, since other programs may have changed it. */
  beginJob(): void {
    // Clearing allocates a new table, even for an empty map.
    if (this.#cachedReads.size) this.#cachedReads.clear();
    this.#hasWaitedForPacer = false;
  }

  /** Caches a read from the driver until the job ends or writes something. */
  async once<Value>(key: string, read: () => Value | Promise<Value>): Promise<Value> {
    if (!this.#cachedReads.has(key)) this.#cachedReads.set(key, await read());
    return this.#cachedReads.get(key) as Value;
  }

  /** Sleeps for `ms`. Returns false immediately if an urgent job is waiting. */
  async wait(ms: number): Promise<boolean> {
    if (this.options.mustYield?.()) return false;
    await sleep(ms);
    return true;
  }

  async map(offset: number, length: number): Promise<Mapping> {
    try {
      return await this.kernelFile.map(offset, length);
    } catch (error) {
      throw error instanceof ErrnoError ? kernelError(this.info.path, "mmap", error.errno) : error;
    }
  }

  /** Like `raw`, but returns a failure with its data, for ioctls that fill in their argument even when they fail. */
  async attempt(name: IoctlName, data: Uint8Array, pointers?: number[]): Promise<Reply> {
    const send = (bytes = data) => this.#send(name, bytes, pointers);
    const pacer = isWrite(name) ? await this.#prepareWrite(name) : undefined;
    let reply: Reply = await send();
    if (reply.errno === "EBUSY") reply = await this.#retryAfterBusy(name, reply, send);
    if (reply.errno === "EINVAL" && this.info.multiplanar)
      reply = (await retryAsMultiplanar(this.codec, name, data, send)) ?? reply;
    pacer?.recordWrite();
    return reply.errno ? { error: kernelError(this.info.path, name, reply.errno), ...reply } : reply;
  }

  async raw(name: IoctlName, data: Uint8Array, pointers?: number[]): Promise<Uint8Array> {
    const reply = await this.attempt(name, data, pointers);
    if (reply.error) throw reply.error;
    return reply.data;
  }

  async call<Name extends IoctlName>(name: Name, argument: Init<IoctlArgument<Name>>): Promise<IoctlArgument<Name>> {
    const ioctl = this.codec.ioctls[name];
    return ioctl.decode(await this.raw(name, ioctl.encode(argument)));
  }

  /** Like `call`, but undefined where the driver lacks the feature. */
  async optional<Name extends IoctlName>(
    name: Name,
    argument: Init<IoctlArgument<Name>>,
    errnos = ABSENT,
  ): Promise<IoctlArgument<Name> | undefined> {
    try {
      return await this.call(name, argument);
    } catch (error) {
      if (hasErrno(error, errnos)) return undefined;
      throw error;
    }
  }

  /** Whether the driver has the call at all. `harmless` must be an argument that can change nothing. */
  async implements<Name extends IoctlName>(name: Name, harmless: Init<IoctlArgument<Name>>): Promise<boolean> {
    return (await this.#send(name, this.codec.ioctls[name].encode(harmless))).errno !== "ENOTTY";
  }

  async #send(name: IoctlName, data: Uint8Array, pointers?: number[]): Promise<IoctlReply> {
    const reply = await this.kernelFile.ioctl(this.codec.ioctls[name].request, data, pointers, QUICK.includes(name));
    this.progress(reply.errno);
    return reply;
  }

  /** Returns the pacer that counts this write, if one does. */
  async #prepareWrite(name: IoctlName): Promise<WritePacer | undefined> {
    this.#cachedReads.clear();
    if (RECONFIGURING.includes(name)) await this.options.pauseStream?.();
    if (!isControlCall(name) || !this.info.bus.startsWith("usb")) return undefined;
    const pacer = this.memory.of(WritePacer);
    // A timer can fire a little early.
    while (!this.#hasWaitedForPacer && !this.options.isUrgent && pacer.waitMs) await sleep(pacer.waitMs);
    this.#hasWaitedForPacer = true;
    return pacer;
  }

  /** EBUSY has three causes: another program's priority, a camera that is not ready, and a stream, perhaps our own. */
  async #retryAfterBusy(name: IoctlName, busy: IoctlReply, send: () => Promise<IoctlReply>): Promise<Reply> {
    const priority = isWrite(name) ? await this.optional("VIDIOC_G_PRIORITY", {}) : undefined;
    if (priority && priority.value > Priority.DEFAULT) return busy;
    if (!isControlCall(name) || !this.traits.busyMeansNotReady)
      return (await this.options.pauseStream?.()) ? send() : busy;
    const deadline = performance.now() + (isWrite(name) ? READY_TIMEOUT_MS : 0);
    while (performance.now() < deadline && (await this.wait(READY_RETRY_MS))) {
      const reply = await send();
      if (reply.errno !== "EBUSY") return reply;
    }
    return { ...busy, error: notReady(this.info.path) };
  }
}
