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
}

/** A driver's buffer, mapped into this process. */
export interface Mapping {
  address: bigint;
  length: number;
}

export interface Span {
  mapping: Mapping;
  start: number;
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

export interface FrameRequest {
  type: number;
  /** For each buffer, its planes. */
  mappings: Mapping[][];
  waitMs: number;
  /** At most how many bytes to copy of each plane; undefined for no picture. */
  take?: number[];
}

export interface TakenFrame {
  /** null where the way of reading does not number frames. */
  sequence: number | null;
  /** In seconds; 0 if the driver gives none. */
  timestamp: number;
  /** The driver has flagged it as damaged. */
  flagged: boolean;
  /** Bytes of picture in each plane. */
  lengths: number[];
  bytes?: Uint8Array;
}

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
  takeFrame(request: FrameRequest): Promise<TakenFrame | Refusal>;
  /** Waits up to `waitMs` for something to read. */
  read(length: number, waitMs: number): Promise<IoctlReply>;
  close(): Promise<void>;
}

export class ErrnoError extends Error {
  constructor(readonly errno: string) {
    super(errno);
  }
}

/** Everything that the agent needs of an operating system. No method blocks the event loop. */
export interface Kernel {
  readonly abi: Abi;
  readonly simulated: boolean;
  /** Resolves when calls can begin. On a small host that takes seconds, which must not count against a device. */
  ready(): Promise<void>;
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
