// The blocking calls. Only workers load this file.
import { closeSync, constants, fstatSync, openSync, readSync, statSync } from "node:fs";
import koffi from "koffi";
import type { Abi } from "../../../codec-as/abi.ts";
import type { Codec } from "../../../codec-as/codec.ts";
import type { Letter } from "../../threads/mailbox.ts";
import type { FrameRequest, Refusal, TakenFrame } from "../kernel.ts";
import { ErrnoError, type IoctlReply, type Mapping, type RunsReply, type Span } from "../kernel.ts";
import { errnoName } from "./errno-names.ts";
import { findHolders } from "./holders.ts";
import { answerIoctl } from "./ioctl-letter.ts";
import { libc } from "./libc.ts";
import { retryInterrupted } from "./retry.ts";
import { currentInstance, identify } from "./sysfs.ts";

// Every supported ABI passes a variadic pointer as it does a fixed one.
const libcIoctl: (fd: number, request: number, argument: bigint) => number = libc.func(
  "int ioctl(int, unsigned long, void *)",
);

const libcMunmap = libc.func("int munmap(uintptr_t, size_t)");
const libcMemcpy = libc.func("void *memcpy(void *, uintptr_t, size_t)");
const libcPoll = libc.func("poll", "int", [
  koffi.pointer(koffi.struct({ fd: "int", events: "short", revents: "short" })),
  "unsigned long",
  "int",
]);

function declareMmap(name: string) {
  return libc.func(`intptr_t ${name}(void *, size_t, int, int, int, int64_t)`);
}

// On 32-bit glibc only mmap64 takes a 64-bit offset; musl has only mmap, which always does.
const libcMmap = (() => {
  try {
    return declareMmap("mmap64");
  } catch {
    return declareMmap("mmap");
  }
})();

const [PROT_READ, PROT_WRITE, MAP_SHARED, MAP_FAILED, POLLIN] = [1, 2, 1, -1n, 1];
const POINTER_BITS = koffi.sizeof("void *") * 8;

// Memory outside the JavaScript heap, so that its address holds still.
const scratch = Buffer.allocUnsafeSlow(16_384);
const scratchAddress = koffi.address(scratch);

type Placed = [memory: Buffer, address: bigint];

function place(data: Uint8Array): Placed {
  const memory = data.length <= scratch.length ? scratch : Buffer.allocUnsafeSlow(data.length);
  memory.set(data);
  return [memory, memory === scratch ? scratchAddress : koffi.address(memory)];
}

function shiftPointers(memory: Buffer, pointers: Iterable<number>, distance: bigint): void {
  for (const at of pointers) {
    if (POINTER_BITS === 64) memory.writeBigUInt64LE(BigInt.asUintN(64, memory.readBigUInt64LE(at) + distance), at);
    else memory.writeUInt32LE(Number(BigInt.asUintN(32, BigInt(memory.readUInt32LE(at)) + distance)), at);
  }
}

function ioctlAt(fd: number, request: number, address: bigint): number {
  return retryInterrupted(() => libcIoctl(fd, request, address), koffi.errno);
}

function ioctlIn([memory, address]: Placed, fd: number, request: number, pointers: Iterable<number>): number {
  shiftPointers(memory, pointers, address);
  const errno = ioctlAt(fd, request, address);
  shiftPointers(memory, pointers, -address);
  return errno;
}

let shared: Placed | undefined;

/** The kernel works in the shared memory itself. The pool does not touch that until the call has returned. */
export function answerLetter(letter: Letter): void {
  const { bytes } = letter;
  const placed = shared ?? [Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), koffi.address(bytes)];
  shared = placed;
  answerIoctl(letter, (fd, request, pointers) => ioctlIn(placed, fd, request, pointers));
}

function copy(spans: Span[]): Uint8Array {
  const joined = Buffer.allocUnsafeSlow(spans.reduce((sum, { length }) => sum + length, 0));
  let filled = 0;
  for (const { mapping, start, length } of spans.filter((span) => span.length)) {
    if (start + length > mapping.length) throw new RangeError("A copy would pass the end of its buffer.");
    libcMemcpy(joined.subarray(filled), mapping.address + BigInt(start), length);
    filled += length;
  }
  return joined;
}

/** The call that follows reports whatever went wrong. */
function waitForFrame(fd: number, ms: number): void {
  libcPoll({ fd, events: POLLIN, revents: 0 }, 1, ms);
}

let streaming: Promise<[Codec, typeof import("../buffers.ts")]> | undefined;

export const syscalls = {
  identify,
  findHolders,

  open(path: string, instance: string): number {
    // Checked before, because opening some devices has effects, and after, because the name can change hands.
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
    const placed = place(data);
    const errno = errnoName(ioctlIn(placed, fd, request, pointers));
    return { data: new Uint8Array(placed[0].subarray(0, data.length)), errno };
  },

  ioctlRuns(fd: number, request: number, data: Uint8Array, size: number, runLength: number): RunsReply {
    const [memory, address] = place(data);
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

  async takeFrame(fd: number, abi: Abi, request: FrameRequest): Promise<TakenFrame | Refusal> {
    // Only a thread that streams needs the codec.
    streaming ??= Promise.all([
      import("../../../codec-as/codec.ts").then(({ loadCodec }) => loadCodec(abi)),
      import("../buffers.ts"),
    ]);
    const [codec, { takeFrame }] = await streaming;
    return takeFrame(
      codec,
      { ioctl: (...call) => syscalls.ioctl(fd, ...call), wait: (ms) => waitForFrame(fd, ms), copy },
      request,
    );
  },

  read(fd: number, length: number, waitMs: number): IoctlReply {
    waitForFrame(fd, waitMs);
    const data = Buffer.allocUnsafeSlow(length);
    try {
      return { data: data.subarray(0, readSync(fd, data)) };
    } catch (error) {
      return { data: new Uint8Array(), errno: (error as NodeJS.ErrnoException).code };
    }
  },
};

export type Syscalls = typeof syscalls;
