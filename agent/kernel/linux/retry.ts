/** Repeats a system call that a signal interrupted. Returns the errno's name if it fails in another way. */
export function retryInterrupted(call: () => number, lastErrno: () => string): string | undefined {
  for (;;) {
    if (call() >= 0) return undefined;
    const errno = lastErrno();
    if (errno !== "EINTR") return errno;
  }
}
