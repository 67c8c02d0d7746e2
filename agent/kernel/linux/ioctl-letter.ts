// How one ioctl goes through a thread's mailbox: its argument in the bytes, and the rest in the numbers.
import { fitsLetter, type Letter } from "../../threads/mailbox.ts";
import type { Exchange } from "../../threads/thread.ts";
import type { IoctlReply } from "../kernel.ts";
import { errnoName } from "./errno-names.ts";

const [FD, REQUEST, ERRNO, POINTER_COUNT, POINTERS] = [0, 1, 2, 3, 4];

/** undefined if it is too large for a letter. */
export function ioctlExchange(
  fd: number,
  request: number,
  data: Uint8Array,
  pointers: number[],
  isQuick: boolean,
): Exchange<IoctlReply> | undefined {
  if (!fitsLetter(POINTERS + pointers.length, data.length)) return undefined;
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

/** @param run Makes the call on the letter's bytes, and returns the errno. */
export function answerIoctl(
  { numbers }: Letter,
  run: (fd: number, request: number, pointers: Iterable<number>) => number,
): void {
  const count = numbers[POINTER_COUNT] ?? 0;
  const pointers = count ? numbers.subarray(POINTERS, POINTERS + count) : [];
  numbers[ERRNO] = run(numbers[FD] ?? -1, (numbers[REQUEST] ?? 0) >>> 0, pointers);
}
