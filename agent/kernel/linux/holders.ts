import { readdirSync, readlinkSync, statSync } from "node:fs";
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

/** The name under which a process has the device open. Another container may have another name for it. */
function nameIn(pid: number, path: string, number: number): string | undefined {
  for (const fd of quietly(() => readdirSync(`/proc/${pid}/fd`)) ?? []) {
    const link = `/proc/${pid}/fd/${fd}`;
    const name = quietly(() => readlinkSync(link));
    // Any other file may be on a mount that hangs.
    const stats = name === path || name?.includes("/dev/") ? quietly(() => statSync(link)) : undefined;
    if (stats?.isCharacterDevice() && stats.rdev === number) return name;
  }
  return undefined;
}

export function findHolders(path: string): Holder[] {
  const number = quietly(() => statSync(path).rdev) ?? -1;
  const pids = (quietly(() => readdirSync("/proc")) ?? []).map(Number).filter((pid) => pid && pid !== process.pid);
  return pids.flatMap((pid) => {
    const name = nameIn(pid, path, number);
    if (!name) return [];
    return {
      pid,
      command: readText(`/proc/${pid}/comm`),
      streaming: `${readText(`/proc/${pid}/maps`)}\n`.includes(` ${name}\n`),
    };
  });
}
