import { readdirSync, readlinkSync } from "node:fs";
import type { Holder } from "../../../protocol/model/device.ts";
import { readText } from "./sysfs.ts";

/** Processes end, and other users' are closed to us, while we look. */
function quietly<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export function findHolders(path: string): Holder[] {
  const holds = (pid: number) =>
    quietly(() => readdirSync(`/proc/${pid}/fd`))?.some(
      (fd) => quietly(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) === path,
    );
  return (quietly(() => readdirSync("/proc")) ?? [])
    .map(Number)
    .filter((pid) => pid && pid !== process.pid && holds(pid))
    .map((pid) => ({
      pid,
      command: readText(`/proc/${pid}/comm`),
      streaming: `${readText(`/proc/${pid}/maps`)}\n`.includes(` ${path}\n`),
    }));
}
