// How an ioctl passes through a SharedCallBuffer: its argument goes in the bytes, and the rest in the numbers.
import { fitsSharedBuffer, type SharedCallBuffer } from "../../threads/shared-call-buffer.ts";
import type { SharedCall } from "../../threads/thread.ts";
import type { IoctlReply } from "../kernel.ts";
import { errnoName } from "./errno-names.ts";

const [FD, REQUEST, ERRNO, POINTER_COUNT, POINTERS] = [0, 1, 2, 3, 4];

/** Returns undefined if the call is too large for the buffer. */
export function sharedIoctl(
  fd: number,
  request: number,
  data: Uint8Array,
  pointers: number[],
  isQuick: boolean,
): SharedCall<IoctlReply> | undefined {
  if (!fitsSharedBuffer(POINTERS + pointers.length, data.length)) return undefined;
  return {
    isQuick,
    write({ numbers, bytes }) {
      numbers[FD] = fd;
      numbers[REQUEST] = request;
      numbers[POINTER_COUNT] = pointers.length;
      if (pointers.length) numbers.set(pointers, POINTERS);
      bytes.set(data);
    },
    read({ numbers, bytes }) {
      return { data: bytes.slice(0, data.length), errno: errnoName(numbers[ERRNO] ?? 0) };
    },
  };
}

/** @param run Makes the ioctl on the buffer's bytes, and returns the errno. */
export function answerIoctl(
  { numbers }: SharedCallBuffer,
  run: (fd: number, request: number, pointers: Iterable<number>) => number,
): void {
  const count = numbers[POINTER_COUNT] ?? 0;
  const pointers = count ? numbers.subarray(POINTERS, POINTERS + count) : [];
  numbers[ERRNO] = run(numbers[FD] ?? -1, (numbers[REQUEST] ?? 0) >>> 0, pointers);
}
