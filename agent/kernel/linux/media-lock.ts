import { closeSync, constants, openSync } from "node:fs";
import type { FoundHolder } from "../kernel.ts";
import { describeStreamer } from "./holders.ts";
import { declare64 } from "./libc.ts";

const libcFcntl = declare64("fcntl", (name) => `int ${name}(int, int, void *)`);

/** Unlike F_GETLK, it takes 64-bit offsets on every ABI. */
const F_OFD_GETLK = 36;
const [F_WRLCK, F_UNLCK] = [1, 2];
const FLOCK_BYTES = 32;
const PID_AT = process.arch === "ia32" ? 20 : 24;

export function openMediaNode(path: string): number {
  return openSync(path, constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY);
}

export function lockHolder(path: string): FoundHolder | undefined {
  const lock = Buffer.alloc(FLOCK_BYTES);
  lock.writeInt16LE(F_WRLCK);
  const fd = openMediaNode(path);
  const status = libcFcntl(fd, F_OFD_GETLK, lock);
  closeSync(fd);
  if (status < 0 || lock.readInt16LE() === F_UNLCK) return undefined;
  // A process in another container has no pid here.
  const pid = Math.max(0, lock.readInt32LE(PID_AT));
  const holder = describeStreamer(pid);
  return { ...holder, command: holder.command || "a program that the agent cannot see" };
}
