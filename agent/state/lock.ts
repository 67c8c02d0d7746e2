import { open } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { V4l2Error } from "../../protocol/errors.ts";
import { storageError } from "./files.ts";

/** Another agent holds the lock for one write, which takes seconds only on a failing card. */
const WAIT_MS = 20_000;
const RETRY_MS = 10;

/**
 * Runs `action` under an exclusive lock on the folder. The kernel holds the lock, so it works across containers and is
 * released if the process is killed. Where flock is unavailable, only the demo can run, and no lock is taken.
 */
export async function whileLocked<Value>(
  folder: string,
  action: () => Promise<Value>,
  waitMs = WAIT_MS,
): Promise<Value> {
  const flock = process.platform === "linux" && (await import("../kernel/linux/flock.ts").catch(() => undefined));
  if (!flock) return action();
  const handle = await open(folder, "r").catch((error) => Promise.reject(storageError("lock", folder, error)));
  try {
    const deadline = performance.now() + waitMs;
    while (!flock.tryLock(handle.fd)) {
      if (performance.now() >= deadline)
        throw new V4l2Error(
          "STORAGE",
          `Another agent has kept ${folder} locked for ${waitMs / 1000} s. Nothing was saved.`,
        );
      await sleep(Math.random() * RETRY_MS);
    }
    return await action();
  } finally {
    await handle.close();
  }
}
