import { closeSync, readSync } from "node:fs";
import { unlessUnreadable } from "./sysfs.ts";

/** The kernel's limit for a uevent's variables is 2048 bytes, and a line with the device's path comes first. */
const MESSAGE_BYTES = 8192;

/**
 * Follows video devices through the kernel's uevents. In a container with no /sys and a fixed /dev, nothing else shows
 * a replug. Reading the socket does not block and wakes no camera, so this needs no worker.
 */
export class Replugs {
  #message = Buffer.alloc(MESSAGE_BYTES);
  /** By device number. */
  #arrivals = new Map<string, number>();
  #removed = new Set<string>();

  constructor(private fd: number | undefined) {}

  /** How often a device with this number has come back. It is undefined while it is away. */
  countOf(number: string): number | undefined {
    this.#readEvents();
    return this.#removed.has(number) ? undefined : (this.#arrivals.get(number) ?? 0);
  }

  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }

  #readEvents(): void {
    for (let text = this.#next(); text; text = this.#next()) {
      const { ACTION, SUBSYSTEM, MAJOR, MINOR } = Object.fromEntries(text.split("\0").map((pair) => pair.split("=")));
      if (SUBSYSTEM !== "video4linux") continue;
      const number = `${MAJOR}:${MINOR}`;
      if (ACTION === "remove") this.#removed.add(number);
      // `udevadm trigger` also sends "add" for a device that has been there all along.
      if (ACTION === "add") this.#noteReturn(number);
    }
  }

  #next(): string | undefined {
    const { fd } = this;
    if (fd === undefined) return undefined;
    return unlessUnreadable(() => {
      try {
        return this.#message.toString("latin1", 0, readSync(fd, this.#message));
      } catch (error) {
        // Events were lost, perhaps a camera's return. Opening each node will show whether it is there.
        if ((error as NodeJS.ErrnoException).code === "ENOBUFS")
          for (const number of this.#removed) this.#noteReturn(number);
        throw error;
      }
    });
  }

  #noteReturn(number: string): void {
    if (this.#removed.delete(number)) this.#arrivals.set(number, (this.#arrivals.get(number) ?? 0) + 1);
  }
}
