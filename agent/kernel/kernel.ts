import type { Abi } from "../../codec-as/abi.ts";
import type { Holder } from "../../protocol/model/device.ts";

/** A /dev/videoN entry, and what sysfs says about it without opening it. */
export interface VideoNode {
  path: string;
  /** Identifies this plug-in of the device. It changes with a replug, even if the path stays the same. */
  instance: string;
  name: string;
  /** The bus device that it belongs to, and its position among that device's nodes. */
  parent: string;
  index: number;
  /** "MAJOR:MINOR", which identifies the node in a media graph. */
  number?: string;
  isSubdevice?: boolean;
  usb?: UsbIdentity;
  /** Set if the path is not a V4L2 device. It says what the path is instead, such as "a regular file". */
  impostor?: string;
}

export interface UsbIdentity {
  vendorId: string;
  productId: string;
  product: string;
  serial: string;
  port: string;
  interface: number;
  /** The raw USB descriptors. They come from the device, and cannot be trusted. */
  descriptors?: Uint8Array;
}

export interface FoundHolder extends Holder {
  /** Where it serves MJPEG: a known path, on a loopback port that belongs to the process's user. */
  pictureUrl?: string;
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
  /** For each run, the number of calls that succeeded, and the errno of the call that failed. */
  ends: { passed: number; errno?: string }[];
}

/** The request numbers and field offsets that a stream's thread needs, taken from the codec. */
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
  /** The longest single wait for a frame, and so the longest that a stop is delayed. */
  waitMs: number;
}

/** Passed in place of a slot number when the driver has sent a subscribed event. */
export const EVENT = -1;

/** An ioctl that failed. */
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
  /** Moves frames into the ring, passing each slot to `moved`, until the ring is closed or an ioctl fails. */
  moveFrames(request: FrameRequest, moved: (slot: number) => void): Promise<Refusal | undefined>;
  /** Waits up to `waitMs` for something to read. */
  read(length: number, waitMs: number): Promise<IoctlReply>;
  /** Whether poll() finds the queue streaming, for any program. On a driver that offers read(), it starts a stream. */
  pollsAsStreaming(): Promise<boolean>;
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
  /** Finds who has locked the node, as libcamera does while it owns a camera. This takes no lock itself. */
  lockHolder(path: string): Promise<FoundHolder | undefined>;
}

/** Notes when any program opens or closes a node, without opening it. */
export interface OpenWatch {
  /** What has happened since the last call. */
  take(): { opened: boolean; closed: boolean };
  close(): void;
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
  /** Throws ErrnoError. It fails if another device has taken the node's path since it was listed. */
  open(node: VideoNode): Promise<KernelFile>;
  /** Other processes that have the node open. Hidden ones are guessed, if `isBusy` says that one streams. */
  holders(node: VideoNode, isBusy: () => Promise<boolean>): Promise<FoundHolder[]>;
  /** Undefined if the system has no more watches to give. */
  watchOpens(node: VideoNode): Promise<OpenWatch | undefined>;
  close(): void;
}

export function refuse(errno: string): never {
  throw new ErrnoError(errno);
}

export const entryAt = <Item>(items: Item[], index: number): Item => items[index] ?? refuse("EINVAL");

/** Implements `ioctlRuns` with single calls, for a file that needs no worker thread. */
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
