import { type FSWatcher, watch } from "node:fs";
import { readFile } from "node:fs/promises";
import { USUAL_NAME } from "./find-nodes.ts";

const POLL_MS = 1000;

/** Calls back when the video nodes may have changed. Returns a function that stops watching. */
export function watchNodes(folder: string, listener: () => void): () => void {
  let watcher: FSWatcher | undefined;
  try {
    watcher = watch(folder, { persistent: false }, (_, name) => USUAL_NAME.test(name ?? "") && listener());
    watcher.on("error", listener);
  } catch {
    // If inotify is unavailable or its limit is reached, the poll below still finds changes.
  }
  // A container's /dev may never change, but it can read the kernel's count of uevents. Without /sys, each poll scans.
  let counts: (string | undefined)[] = [];
  const poll = setInterval(async () => {
    const count = await readFile("/sys/kernel/uevent_seqnum", "utf8").catch(() => undefined);
    // Each change is reported twice, since a device shows in sysfs a moment before it opens.
    if (count === undefined || count !== counts[0]) listener();
    counts = [counts[1], count];
  }, POLL_MS).unref();
  return () => {
    watcher?.close();
    clearInterval(poll);
  };
}
