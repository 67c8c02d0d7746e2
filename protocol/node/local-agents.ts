// Lets the commands find an agent on the same machine. Each running agent keeps a record in a runtime folder.
import { lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";

/** As deploy/v4l2-agent.service has them. */
export const SERVICE = {
  stateDir: "/var/lib/v4l2-remote",
  records: "/run/v4l2-remote",
  settings: "/etc/default/v4l2-agent",
};

export interface LocalAgent {
  stateDir: string;
  /** The address that it listens on. */
  host: string;
  port: number;
  isTls: boolean;
  token?: string;
  viewToken?: string;
}

export function defaultStateDir(): string {
  const { XDG_STATE_HOME: base = "" } = process.env;
  return join(isAbsolute(base) ? base : join(homedir(), ".local", "state"), "v4l2-remote");
}

/** The folders for this user's records, best first. The first exists in a login session, but not for cron jobs. */
function ownFolders(): string[] {
  const { XDG_RUNTIME_DIR: base = "" } = process.env;
  const user = process.getuid?.() ?? "user";
  return [join(isAbsolute(base) ? base : `/run/user/${user}`, "v4l2-remote"), join(tmpdir(), `v4l2-remote-${user}`)];
}

/** Anyone can make a folder of that name in /tmp. */
function isPrivate(folder: string): boolean {
  const stats = lstatSync(folder);
  return stats.isDirectory() && (!process.getuid || (stats.uid === process.getuid() && (stats.mode & 0o077) === 0));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Reads the records in a folder, and deletes those of agents that are no longer running. */
function recordsIn(folder: string): LocalAgent[] {
  try {
    if (folder !== SERVICE.records && !isPrivate(folder)) return [];
    return readdirSync(folder).flatMap((name) => {
      if (!/^\d+\.json$/.test(name)) return [];
      if (isRunning(Number.parseInt(name, 10)))
        return JSON.parse(readFileSync(join(folder, name), "utf8")) as LocalAgent;
      rmSync(join(folder, name), { force: true });
      return [];
    });
  } catch {
    // It is absent, or another user's.
    return [];
  }
}

/**
 * Lists the running agents that use this state folder and whose records the user may read. The default is the user's
 * own state folder, then the service's.
 */
export function runningAgents(stateDir?: string): LocalAgent[] {
  const records = [...ownFolders(), SERVICE.records].flatMap(recordsIn);
  const wanted = stateDir === undefined ? [defaultStateDir(), SERVICE.stateDir] : [resolve(stateDir)];
  return wanted.flatMap((folder) => records.filter((record) => record.stateDir === folder));
}

/** Records this process until it exits. If no folder is writable, the agent runs but cannot be found. */
export function recordAgent(agent: LocalAgent): void {
  const isService = process.env.RUNTIME_DIRECTORY === SERVICE.records;
  for (const folder of isService ? [SERVICE.records] : ownFolders()) {
    try {
      if (!lstatSync(folder, { throwIfNoEntry: false })) mkdirSync(folder, { mode: 0o700 });
      if (!isPrivate(folder)) continue;
      recordsIn(folder);
      const path = join(folder, `${process.pid}.json`);
      writeFileSync(path, JSON.stringify({ ...agent, stateDir: resolve(agent.stateDir) }), { mode: 0o600 });
      process.on("exit", () => rmSync(path, { force: true }));
      return;
    } catch {
      // Try the next folder.
    }
  }
}
