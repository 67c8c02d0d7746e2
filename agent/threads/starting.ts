import type { Mailbox } from "./mailbox.ts";

/** A start takes well under a second, unless the host is in trouble. */
const EXIT_WAIT_MS = 5000;

const starting = new Set<Mailbox>();

function awaitStarts(): void {
  const deadline = performance.now() + EXIT_WAIT_MS;
  for (const mailbox of starting) mailbox.awaitStart(deadline - performance.now());
}

/**
 * Stopping a thread while it loads koffi aborts the whole process, and `process.exit` stops them all. So an exit waits
 * until this thread has started, or until the returned function is called.
 */
export function holdExitWhileStarting(mailbox: Mailbox): () => void {
  if (starting.size === 0) process.on("exit", awaitStarts);
  starting.add(mailbox);
  return () => {
    if (starting.delete(mailbox) && starting.size === 0) process.off("exit", awaitStarts);
  };
}
