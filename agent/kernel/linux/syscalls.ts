// The blocking calls. Only workers load this file, and with it koffi.
import { closeSync, constants, fstatSync, openSync, statSync } from "node:fs";
import { constants as os } from "node:os";
import koffi from "koffi";
import { ErrnoError, type IoctlReply } from "../kernel.ts";
import { findHolders } from "./holders.ts";
import { retryInterrupted } from "./retry.ts";
import { currentInstance, identify } from "./sysfs.ts";

const libc = koffi.load(null);
// Every supported ABI passes a variadic pointer as it does a fixed one.
const libcIoctl: (fd: number, request: number, argument: bigint) => number = libc.func(
  "int ioctl(int, unsigned long, void *)",
);

// Drivers use a few codes that Node has no name for. Where two names share a number, the first is the usual one.
const ERRNO_NAMES = new Map(
  Object.entries({ ...os.errno, EREMOTE: 66, ESHUTDOWN: 108, EREMOTEIO: 121 })
    .reverse()
    .map(([name, number]) => [number, name]),
);

function lastErrno(): string {
  const number = koffi.errno();
  return ERRNO_NAMES.get(number) ?? `E${number}`;
}

// Memory outside the JavaScript heap, so that its address holds still.
const scratch = Buffer.allocUnsafeSlow(16_384);
const scratchAddress = koffi.address(scratch);

function place(data: Uint8Array): [Buffer, bigint] {
  const memory = data.length <= scratch.length ? scratch : Buffer.allocUnsafeSlow(data.length);
  memory.set(data);
  return [memory, memory === scratch ? scratchAddress : koffi.address(memory)];
}

function shiftPointers(memory: Buffer, pointers: number[], distance: bigint): void {
  for (const at of pointers) {
    if (koffi.sizeof("void *") === 8)
      memory.writeBigUInt64LE(BigInt.asUintN(64, memory.readBigUInt64LE(at) + distance), at);
    else memory.writeUInt32LE(Number(BigInt.asUintN(32, BigInt(memory.readUInt32LE(at)) + distance)), at);
  }
}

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
    const [memory, address] = place(data);
    shiftPointers(memory, pointers, address);
    const errno = retryInterrupted(() => libcIoctl(fd, request, address), lastErrno);
    shiftPointers(memory, pointers, -address);
    return { data: new Uint8Array(memory.subarray(0, data.length)), errno };
  },

  ioctlSeries(fd: number, request: number, data: Uint8Array, size: number): IoctlReply {
    const [memory, address] = place(data);
    let done = 0;
    let errno: string | undefined;
    for (; done < data.length; done += size) {
      errno = retryInterrupted(() => libcIoctl(fd, request, address + BigInt(done)), lastErrno);
      if (errno) break;
    }
    return { data: new Uint8Array(memory.subarray(0, done)), errno };
  },
};

export type Syscalls = typeof syscalls;
