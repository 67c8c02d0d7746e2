import { readdirSync, readlinkSync, statSync } from "node:fs";
import type { FoundHolder } from "../kernel.ts";
import { Evidence, type Recognition, recognise } from "./known-streamers.ts";
import { loopbackOrigin } from "./listeners.ts";
import { readText, unlessUnreadable } from "./sysfs.ts";

export interface HolderSearch {
  /** The processes that are seen to have the device open. */
  seen: FoundHolder[];
  /** If none of those has mapped its buffers, these are the likeliest to be streaming it, should it be busy. */
  likely: FoundHolder[];
}

type IsDevice = (path: string) => boolean;

/** What a process's descriptors lead to. The list is empty if they are hidden, as another user's are. */
function openFiles(folder: string): { link: string; name: string }[] {
  return (unlessUnreadable(() => readdirSync(`${folder}/fd`)) ?? []).flatMap((fd) => {
    const link = `${folder}/fd/${fd}`;
    const name = unlessUnreadable(() => readlinkSync(link));
    return name ? { link, name } : [];
  });
}

const recogniseIn = (folder: string, isDevice: IsDevice) =>
  recognise(readText(`${folder}/cmdline`).split("\0"), isDevice);

const statusField = (folder: string, name: string) =>
  new RegExp(`^${name}:.*\\t(\\d+)$`, "m").exec(readText(`${folder}/status`))?.[1] ?? "";

function describe(proc: string, pid: number, { name, http }: Recognition): FoundHolder {
  const folder = `${proc}/${pid}`;
  // A user's own service manager, user@1000.service, is not the service of the programs below it.
  const unit = readText(`${folder}/cgroup`)
    .match(/(?<=\/)(?!user@)[^/\n]+\.service(?=\/|$)/gm)
    ?.at(-1);
  // The last of the four user ids is the one that owns new sockets.
  const origin = http && loopbackOrigin(http.port, statusField(folder, "Uid"), proc);
  return {
    pid,
    command: name ?? readText(`${folder}/comm`),
    streaming: true,
    ...(unit && { unit }),
    ...(origin && { pictureUrl: origin + http.path }),
  };
}

/** Describes a process that is known to be streaming. */
export function describeStreamer(pid: number): FoundHolder {
  const recognition = recogniseIn(`/proc/${pid}`, () => false);
  return describe("/proc", pid, recognition);
}

function deviceMatcher(path: string): IsDevice {
  const number = unlessUnreadable(() => statSync(path).rdev);
  return (other) => {
    const stats = other.startsWith("/") ? unlessUnreadable(() => statSync(other)) : undefined;
    return stats?.isCharacterDevice() === true && stats.rdev === number;
  };
}

export function findHolders(path: string, proc = "/proc"): HolderSearch {
  const isDevice = deviceMatcher(path);
  const pids = (unlessUnreadable(() => readdirSync(proc)) ?? [])
    .map(Number)
    .filter((pid) => pid && pid !== process.pid);
  const seen: FoundHolder[] = [];
  const candidates: { evidence: number; parent: number; holder: FoundHolder }[] = [];
  for (const pid of pids.sort((a, b) => a - b)) {
    const folder = `${proc}/${pid}`;
    const files = openFiles(folder);
    // Only likely device nodes are examined, because any other file may be on a mount that hangs.
    // Another container may have another name for the device.
    const opened = files.find(({ link, name }) => (name === path || name.includes("/dev/")) && isDevice(link));
    if (files.length && !opened) continue;
    const recognition = recogniseIn(folder, isDevice);
    // GStreamer streams without mapping the node, so a known streamer that has it open is as good a match as any.
    const evidence = opened && recognition.evidence ? Evidence.STREAMS_DEVICE : recognition.evidence;
    if (!opened && !evidence) continue;
    // The port of a program that names no device may show another camera.
    const http = opened || evidence === Evidence.STREAMS_DEVICE ? recognition.http : undefined;
    const holder = describe(proc, pid, { ...recognition, http });
    if (opened) seen.push({ ...holder, streaming: `${readText(`${folder}/maps`)}\n`.includes(` ${opened.name}\n`) });
    const parent = Number(statusField(folder, "PPid"));
    if (evidence) candidates.push({ evidence, parent, holder: opened ? holder : { ...holder, probable: true } });
  }
  if (seen.some(({ streaming }) => streaming)) return { seen, likely: [] };
  const most = Math.max(...candidates.map(({ evidence }) => evidence));
  const best = candidates.filter(({ evidence }) => evidence === most);
  // A launcher has the same arguments as the program that it started.
  const likely = best.map(({ holder }) => holder).filter(({ pid }) => !best.some(({ parent }) => parent === pid));
  return { seen, likely };
}
