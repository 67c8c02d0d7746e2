import type { Codec, Init, IoctlArgument, IoctlName } from "../../codec-as/codec.ts";
import type { DeviceInfo, Queue } from "../../protocol/model/device.ts";
import { bufferType } from "../../protocol/video/buffer-type.ts";
import { ErrnoError, type KernelFile, type Mapping } from "../kernel/kernel.ts";
import { hasErrno, kernelError } from "./errno.ts";

/** How drivers old and new say that they lack something. */
export const ABSENT = ["ENOTTY", "EINVAL", "ENODATA"];

/** These are answered from the driver's memory. Other reads can each wait on the bus. */
const QUICK: IoctlName[] = [
  "VIDIOC_G_PARM",
  "VIDIOC_G_FMT",
  "VIDIOC_QUERYCAP",
  "VIDIOC_ENUM_FMT",
  "VIDIOC_ENUM_FRAMESIZES",
  "VIDIOC_ENUM_FRAMEINTERVALS",
];

/** Drivers refuse these while streaming, or put them off until the next start. */
const RECONFIGURING: IoctlName[] = [
  "VIDIOC_S_FMT",
  "VIDIOC_S_PARM",
  "VIDIOC_S_INPUT",
  "VIDIOC_S_STD",
  "VIDIOC_S_DV_TIMINGS",
  "VIDIOC_S_SELECTION",
  "VIDIOC_S_CROP",
];

export interface ControlKey {
  id: number;
  name: string;
  group: string;
  /** Only the latest of several writes matters. */
  isLevel: boolean;
}

/** What the files of one plugged-in device share. */
export interface FileOwner {
  readonly codec: Codec;
  readonly info: DeviceInfo;
  /** The controls last seen, so that a name is resolved without walking them all. */
  controlKeys?: ControlKey[];
  /** For each queue where it is known: whether the driver has S_PARM. */
  readonly hasSetParm: Partial<Record<Queue, boolean>>;
  /** A system call returned, so the device is not hung. */
  progress(errno?: string): void;
}

/** An open device node, with typed ioctls and errors that explain themselves. */
export class VideoFile {
  constructor(
    readonly owner: FileOwner,
    readonly kernelFile: KernelFile,
    /** Stops the agent's own stream, and says whether there was one. */
    private readonly pauseStream?: () => Promise<boolean>,
  ) {}

  get codec(): Codec {
    return this.owner.codec;
  }

  get info(): DeviceInfo {
    return this.owner.info;
  }

  bufferType(queue: Queue): number {
    return bufferType(this.info, queue);
  }

  async map(offset: number, length: number): Promise<Mapping> {
    try {
      return await this.kernelFile.map(offset, length);
    } catch (error) {
      throw error instanceof ErrnoError ? kernelError(this.info.path, "mmap", error.errno) : error;
    }
  }

  async raw(name: IoctlName, data: Uint8Array, pointers?: number[]): Promise<Uint8Array> {
    if (this.pauseStream && RECONFIGURING.includes(name)) await this.pauseStream();
    const reply = await this.kernelFile.ioctl(this.codec.ioctls[name].request, data, pointers, QUICK.includes(name));
    this.owner.progress(reply.errno);
    // Streaming also locks some controls.
    if (reply.errno === "EBUSY" && (await this.pauseStream?.())) return this.raw(name, data, pointers);
    if (reply.errno) throw kernelError(this.info.path, name, reply.errno);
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
    const { request, encode } = this.codec.ioctls[name];
    const { errno } = await this.kernelFile.ioctl(request, encode(harmless));
    this.owner.progress(errno);
    return errno !== "ENOTTY";
  }
}
