import { constants } from "node:os";

/** Repeats a system call that a signal interrupted. Returns the errno if it fails in another way, or else 0. */
export function retryInterrupted(call: () => number, lastErrno: () => number): number {
  for (;;) {
    if (call() >= 0) return 0;
    const errno = lastErrno();
    if (errno !== constants.errno.EINTR) return errno;
  }
}
