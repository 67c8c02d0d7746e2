// Only workers load this file.
import { closeSync, constants } from "node:fs";
import { libc } from "./libc.ts";
import { IN_CLOSE, IN_OPEN } from "./open-watch.ts";

const libcInit = libc.func("int inotify_init1(int)");
const libcAddWatch = libc.func("int inotify_add_watch(int, const char *, uint32_t)");

const IN_CLOEXEC = 0x80000;

/** Returns an inotify descriptor, or undefined if there is none to be had. Node's own watch reports no opens. */
export function watchOpens(path: string): number | undefined {
  const fd: number = libcInit(constants.O_NONBLOCK | IN_CLOEXEC);
  if (fd < 0) return undefined;
  if (libcAddWatch(fd, path, IN_OPEN | IN_CLOSE) >= 0) return fd;
  closeSync(fd);
  return undefined;
}
