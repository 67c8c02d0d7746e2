import { closeSync, readSync } from "node:fs";
import type { OpenWatch } from "../kernel.ts";
import { unlessUnreadable } from "./sysfs.ts";

export const [IN_CLOSE, IN_OPEN] = [0x18, 0x20];

/** An event on a watched file has no name, so it is four words. The second is its mask. */
const EVENT_WORDS = 4;
const events = new Uint32Array(256 * EVENT_WORDS);

/** Reads an inotify descriptor. It does not block and never reaches the driver, so this needs no worker. */
export function openWatchOn(fd: number): OpenWatch {
  const readEvents = () => (unlessUnreadable(() => readSync(fd, events)) ?? 0) / events.BYTES_PER_ELEMENT;
  return {
    take() {
      let mask = 0;
      for (let words = readEvents(); words; words = words < events.length ? 0 : readEvents())
        for (let at = 1; at < words; at += EVENT_WORDS) mask |= events[at] ?? 0;
      return { opened: (mask & IN_OPEN) !== 0, closed: (mask & IN_CLOSE) !== 0 };
    },
    close: () => closeSync(fd),
  };
}
