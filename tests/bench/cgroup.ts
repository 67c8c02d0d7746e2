import { mkdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";

/**
 * The words that start a program under a memory cap, in a group below this process's own. None where that takes more
 * than cgroup v1.
 */
export function cappedAt(t, megabytes) {
  const [, own] = /:memory:(.*)/.exec(readFileSync("/proc/self/cgroup", "utf8")) ?? [];
  if (own === undefined || process.getuid() !== 0) return [];
  const group = `/sys/fs/cgroup/memory${own}/v4l2-remote-${process.pid}`;
  mkdirSync(group);
  t.after(() => rmdirSync(group));
  writeFileSync(`${group}/memory.limit_in_bytes`, `${megabytes}M`);
  return ["sh", "-c", 'echo $$ >"$0/cgroup.procs" && exec "$@"', group];
}
