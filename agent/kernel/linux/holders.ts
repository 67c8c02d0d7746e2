import { readdirSync, readlinkSync, statSync } from "node:fs";
import type { Holder } from "../../../protocol/model/device.ts";
import { readText, unlessUnreadable } from "./sysfs.ts";

/** The name under which a process has the device open. Another container may have another name for it. */
function openedName(pid: number, path: string, number: number): string | undefined {
  for (const fd of unlessUnreadable(() => readdirSync(`/proc/${pid}/fd`)) ?? []) {
    const link = `/proc/${pid}/fd/${fd}`;
    const name = unlessUnreadable(() => readlinkSync(link));
    // Only likely device nodes are examined, because any other file may be on a mount that hangs.
    const stats = name === path || name?.includes("/dev/") ? unlessUnreadable(() => statSync(link)) : undefined;
    if (stats?.isCharacterDevice() && stats.rdev === number) return name;
  }
  return undefined;
}

export function findHolders(path: string): Holder[] {
  const number = unlessUnreadable(() => statSync(path).rdev) ?? -1;
  const pids = (unlessUnreadable(() => readdirSync("/proc")) ?? [])
    .map(Number)
    .filter((pid) => pid && pid !== process.pid);
  return pids.flatMap((pid) => {
    const name = openedName(pid, path, number);
    if (!name) return [];
    return {
      pid,
      command: readText(`/proc/${pid}/comm`),
      streaming: `${readText(`/proc/${pid}/maps`)}\n`.includes(` ${name}\n`),
    };
  });
}
