import type { Abi } from "../../codec-as/abi.ts";
import type { Holder } from "../../protocol/model/device.ts";

/** A /dev/videoN entry, and what sysfs tells about it without opening it. */
export interface VideoNode {
  path: string;
  /** Differs after a replug, even under the same path. */
  instance: string;
  name: string;
  /** The bus device that it belongs to, and its position among that device's nodes. */
  parent: string;
  index: number;
  /** "MAJOR:MINOR", by which a media graph knows it. */
  number?: string;
  isSubdevice?: boolean;
  usb?: UsbIdentity;
  /** Set when something other than a V4L2 device has the name: what it is instead. */
  impostor?: string;
}

export interface UsbIdentity {
  vendorId: string;
  productId: string;
  product: string;
  serial: string;
  port: string;
  interface: number;
  /** As the device gave them, so they may be anything. */
  descriptors?: Uint8Array;
}

/** A driver's buffer, mapped into this process. */
export interface Mapping {
  address: bigint;
  length: number;
}

/** `data` is the argument as the kernel left it; `errno` is a name such as "EINVAL". */
export interface IoctlReply {
  data: Uint8Array;
  errno?: string;
}

export interface RunsReply {
  data: Uint8Array;
  /** For each run: how many calls passed, and why the next did not. */
  ends: { passed: number; errno?: string }[];
}

/** The calls of a stream, and where their arguments hold what a frame needs, as the codec gives them. */
export interface BufferLayout {
  dequeue: number;
  enqueue: number;
  dequeueEvent: number;
  eventBytes: number;
  /** A v4l2_buffer that is ready for `dequeue`, with room for its planes, and the pointers in it. */
  blank: Uint8Array;
  pointers: number[];
  at: Record<"index" | "flags" | "field" | "sequence" | "seconds" | "microseconds", number>;
  planes: { bytesUsed: number; dataOffset?: number }[];
}

export interface FrameRequest {
  layout: BufferLayout;
  /** For each buffer, its planes. */
  mappings: Mapping[][];
  /** The memory of a FrameRing. */
  ring: SharedArrayBuffer;
  /** How long a wait for a frame may keep a stop waiting. */
  waitMs: number;
}

/** In place of a slot: the driver has sent an event that was subscribed to. */
export const EVENT = -1;

export interface Refusal {
  call: string;
  errno: string;
}

export interface KernelFile {
  /**
   * `data` starts with the struct, and may go on with what it points to. `pointers` gives the places in `data` that
   * hold an offset into `data`; each becomes an address only for the length of the call.
   * `isQuick` says that the driver answers from its memory.
   */
  ioctl(request: number, data: Uint8Array, pointers?: number[], isQuick?: boolean): Promise<IoctlReply>;
  /** One call for each `size` bytes of `data`, in runs of `runLength` calls. A failure ends its run. */
  ioctlRuns(request: number, data: Uint8Array, size: number, runLength: number): Promise<RunsReply>;
  /** Throws ErrnoError. */
  map(offset: number, length: number): Promise<Mapping>;
  unmap(mapping: Mapping): Promise<void>;
  /** Moves frames into the ring, and names the slot of each, until the ring is closed or the driver refuses. */
  moveFrames(request: FrameRequest, moved: (slot: number) => void): Promise<Refusal | undefined>;
  /** Waits up to `waitMs` for something to read. */
  read(length: number, waitMs: number): Promise<IoctlReply>;
  close(): Promise<void>;
}

export class ErrnoError extends Error {
  constructor(readonly errno: string) {
    super(errno);
  }
}

/** The media controller's nodes, and the sub-devices that they name. */
export interface MediaNodes {
  controllers(): Promise<string[]>;
  subdevices(): Promise<VideoNode[]>;
  /** Throws ErrnoError. */
  openController(path: string): Promise<KernelFile>;
  /** Who has a lock on it, as libcamera has while it owns a camera. Asking takes none. */
  lockHolder(path: string): Promise<Holder | undefined>;
}

/** Everything that the agent needs of an operating system. No method blocks the event loop. */
export interface Kernel {
  readonly abi: Abi;
  readonly simulated: boolean;
  readonly media: MediaNodes;
  /** Resolves when calls can begin. On a small host that takes seconds, which must not count against a device. */
  ready(): Promise<void>;
  /** Resolves when a stream can take a thread for itself, and leave one for other calls. */
  readyToStream(): Promise<void>;
  /** How long the oldest call that has not returned has taken. */
  readonly longestCallMs: number;
  list(): Promise<VideoNode[]>;
  /** The instance of the node that a path or a symlink leads to. */
  resolve(path: string): Promise<string | undefined>;
  /** Calls back when `list` may have changed. */
  watch(listener: () => void): void;
  /** Throws ErrnoError. Opens this very instance, or nothing. */
  open(node: VideoNode): Promise<KernelFile>;
  /** Other processes that have the node open, as far as they can be seen. */
  holders(node: VideoNode): Promise<Holder[]>;
  close(): void;
}

export function refuse(errno: string): never {
  throw new ErrnoError(errno);
}

export const entryAt = <Item>(items: Item[], index: number): Item => items[index] ?? refuse("EINVAL");

/** `ioctlRuns` for a file that answers in this thread. */
export async function runEach(
  file: Pick<KernelFile, "ioctl">,
  request: number,
  data: Uint8Array,
  size: number,
  runLength: number,
): Promise<RunsReply> {
  const ends: RunsReply["ends"] = [];
  while (ends.length * runLength * size < data.length) {
    const end: RunsReply["ends"][number] = { passed: 0, errno: undefined };
    while (end.passed < runLength && !end.errno) {
      const at = (ends.length * runLength + end.passed) * size;
      const reply = await file.ioctl(request, data.subarray(at, at + size));
      data.set(reply.data, at);
      if (reply.errno) end.errno = reply.errno;
      else end.passed++;
    }
    ends.push(end);
  }
  return { data, ends };
}
