import koffi from "koffi";
import { libc } from "./libc.ts";
import { retryInterrupted } from "./retry.ts";

// Every supported ABI passes a variadic pointer as it does a fixed one.
const libcIoctl: (fd: number, request: number, argument: bigint) => number = libc.func(
  "int ioctl(int, unsigned long, void *)",
);

export const POINTER_BITS = koffi.sizeof("void *") * 8;

export function shiftPointers(memory: Buffer, pointers: Iterable<number>, distance: bigint): void {
  for (const at of pointers) {
    if (POINTER_BITS === 64) memory.writeBigUInt64LE(BigInt.asUintN(64, memory.readBigUInt64LE(at) + distance), at);
    else memory.writeUInt32LE(Number(BigInt.asUintN(32, BigInt(memory.readUInt32LE(at)) + distance)), at);
  }
}

export function ioctlAt(fd: number, request: number, address: bigint): number {
  return retryInterrupted(() => libcIoctl(fd, request, address), koffi.errno);
}
