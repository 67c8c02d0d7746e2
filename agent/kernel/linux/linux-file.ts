import type { ThreadPool } from "../../threads/pool.ts";
import type { FrameRequest, IoctlReply, KernelFile, Mapping, Refusal, RunsReply } from "../kernel.ts";
import { sharedIoctl } from "./shared-ioctl.ts";
import type { Syscalls } from "./syscalls.ts";

const CLOSED = -1;

export class LinuxFile implements KernelFile {
  constructor(
    private readonly pool: ThreadPool<Syscalls>,
    private fd: number,
    private readonly onCloseError: (error: unknown) => void,
  ) {}

  ioctl(request: number, data: Uint8Array, pointers: number[] = [], isQuick = false): Promise<IoctlReply> {
    const shared = sharedIoctl(this.fd, request, data, pointers, isQuick);
    if (shared) return this.pool.callShared(shared);
    // Posting a view would copy the whole buffer behind it.
    return this.pool.call("ioctl", this.fd, request, new Uint8Array(data), pointers);
  }

  ioctlRuns(request: number, data: Uint8Array, size: number, runLength: number): Promise<RunsReply> {
    return this.pool.call("ioctlRuns", this.fd, request, data, size, runLength);
  }

  map(offset: number, length: number): Promise<Mapping> {
    return this.pool.call("map", this.fd, offset, length);
  }

  unmap(mapping: Mapping): Promise<void> {
    return this.pool.call("unmap", mapping);
  }

  moveFrames(request: FrameRequest, moved: (slot: number) => void): Promise<Refusal | undefined> {
    return this.#blocking(this.pool.callWithProgress(moved, "moveFrames", this.fd, request));
  }

  read(length: number, waitMs: number): Promise<IoctlReply> {
    return this.#blocking(this.pool.call("read", this.fd, length, waitMs));
  }

  pollsAsStreaming(): Promise<boolean> {
    return this.pool.call("pollsAsStreaming", this.fd);
  }

  #blocking<Value>(call: Promise<Value>): Promise<Value> {
    this.pool.ensureSpareThread();
    return call;
  }

  async close(): Promise<void> {
    // The number may soon belong to another camera, so later calls must fail instead of using it.
    const { fd } = this;
    this.fd = CLOSED;
    // Linux frees the descriptor even when close reports an error, so the caller has nothing to handle.
    if (fd !== CLOSED) await this.pool.call("close", fd).catch(this.onCloseError);
  }
}
