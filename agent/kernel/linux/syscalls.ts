// The blocking calls. Only workers load this file.
import { closeSync, constants, fstatSync, openSync, statSync } from "node:fs";
import koffi from "koffi";
import type { SharedCallBuffer } from "../../threads/shared-call-buffer.ts";
import { ErrnoError, type IoctlReply, type Mapping, type RunsReply } from "../kernel.ts";
import { errnoName } from "./errno-names.ts";
import { moveFrames, pollsAsStreaming, read } from "./frames.ts";
import { findHolders } from "./holders.ts";
import { watchOpens } from "./inotify.ts";
import { ioctlAt, POINTER_BITS, shiftPointers } from "./ioctl.ts";
import { declare64, libc } from "./libc.ts";
import { lockHolder, openMediaNode } from "./media-lock.ts";
import { answerIoctl } from "./shared-ioctl.ts";
import { currentInstance, identify } from "./sysfs.ts";
import { openUevents } from "./uevent-socket.ts";

const libcMunmap = libc.func("int munmap(uintptr_t, size_t)");
const libcMmap = declare64("mmap", (name) => `intptr_t ${name}(void *, size_t, int, int, int, int64_t)`);

const [PROT_READ, PROT_WRITE, MAP_SHARED, MAP_FAILED] = [1, 2, 1, -1n];

// This memory is outside the JavaScript heap, so its address never changes.
const scratch = Buffer.allocUnsafeSlow(16_384);
const scratchAddress = koffi.address(scratch);

type NativeMemory = [memory: Buffer, address: bigint];

function toNativeMemory(data: Uint8Array): NativeMemory {
  const memory = data.length <= scratch.length ? scratch : Buffer.allocUnsafeSlow(data.length);
  memory.set(data);
  return [memory, memory === scratch ? scratchAddress : koffi.address(memory)];
}

function ioctlIn([memory, address]: NativeMemory, fd: number, request: number, pointers: Iterable<number>): number {
  shiftPointers(memory, pointers, address);
  const errno = ioctlAt(fd, request, address);
  shiftPointers(memory, pointers, -address);
  return errno;
}

let shared: NativeMemory | undefined;

/** The ioctl works directly on the shared buffer, which the caller leaves alone until the call has returned. */
export function answerSharedCall(buffer: SharedCallBuffer): void {
  const { bytes } = buffer;
  const native = shared ?? [Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), koffi.address(bytes)];
  shared = native;
  answerIoctl(buffer, (fd, request, pointers) => ioctlIn(native, fd, request, pointers));
}

export const syscalls = {
  identify,
  findHolders,
  lockHolder,
  watchOpens,
  openUevents,
  openMediaNode,
  moveFrames,
  pollsAsStreaming,
  read,

  ping(): void {},

  open(path: string, instance: string): number {
    // Check before opening, which can have side effects, and again after, since another device may take the path.
    if (currentInstance(statSync(path, { bigint: true })) !== instance) throw new ErrnoError("ENODEV");
    const fd = openSync(path, constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY);
    if (currentInstance(fstatSync(fd, { bigint: true })) === instance) return fd;
    closeSync(fd);
    throw new ErrnoError("ENODEV");
  },

  close(fd: number): void {
    closeSync(fd);
  },

  ioctl(fd: number, request: number, data: Uint8Array, pointers: number[]): IoctlReply {
    const native = toNativeMemory(data);
    const errno = errnoName(ioctlIn(native, fd, request, pointers));
    return { data: new Uint8Array(native[0].subarray(0, data.length)), errno };
  },

  ioctlRuns(fd: number, request: number, data: Uint8Array, size: number, runLength: number): RunsReply {
    const [memory, address] = toNativeMemory(data);
    const ends = Array.from({ length: data.length / size / runLength }, (_, run) => {
      for (let passed = 0; passed < runLength; passed++) {
        const errno = errnoName(ioctlAt(fd, request, address + BigInt((run * runLength + passed) * size)));
        if (errno) return { passed, errno };
      }
      return { passed: runLength };
    });
    return { data: new Uint8Array(memory.subarray(0, data.length)), ends };
  },

  map(fd: number, offset: number, length: number): Mapping {
    // Nothing is written, but drivers on videobuf1 refuse a mapping that could not be.
    const address = BigInt(libcMmap(null, length, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset));
    if (address === MAP_FAILED) throw new ErrnoError(errnoName(koffi.errno()) ?? "ENOMEM");
    return { address: BigInt.asUintN(POINTER_BITS, address), length };
  },

  unmap({ address, length }: Mapping): void {
    libcMunmap(address, length);
  },
};

export type Syscalls = typeof syscalls;
