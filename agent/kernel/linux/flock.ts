import { constants } from "node:os";
import koffi from "koffi";
import { libc } from "./libc.ts";
import { retryInterrupted } from "./retry.ts";

const libcFlock: (fd: number, operation: number) => number = libc.func("int flock(int, int)");
const [LOCK_EX, LOCK_NB] = [2, 4];

/** Returns false at once if someone else has the lock. On a file system without locks, it returns true. */
export function tryLock(fd: number): boolean {
  return retryInterrupted(() => libcFlock(fd, LOCK_EX | LOCK_NB), koffi.errno) !== constants.errno.EWOULDBLOCK;
}
