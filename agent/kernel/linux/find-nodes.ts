// A container's /dev is made by mknod, under any name, and does not change when a camera comes or goes.
import type { BigIntStats } from "node:fs";
import { readdir, readlink, stat } from "node:fs/promises";
import { basename } from "node:path";
import { sysfsFolder } from "./sysfs.ts";

export const USUAL_NAME = /^video\d+$/;
/** The other nodes that have V4L2's major number. */
const OTHER_NAME = /^(v4l-subdev|v4l-touch|radio|swradio|vbi)\d+$/;
/** The search reaches /dev/v4l/by-id, where Docker makes a node for a symlink that it is given. */
const SEARCH_DEPTH = 2;
const SKIPPED_FOLDERS = ["pts", "shm", "mqueue", "hugepages"];

export interface FoundNode {
  path: string;
  stats: BigIntStats;
}

export const statOf = (path: string) => stat(path, { bigint: true }).catch(() => undefined);

async function statAll(paths: string[]): Promise<FoundNode[]> {
  const found = await Promise.all(paths.map(async (path) => ({ path, stats: await statOf(path) })));
  return found.flatMap(({ path, stats }) => (stats ? { path, stats } : []));
}

async function characterDevices(folder: string, depth: number): Promise<string[]> {
  const paths: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    const path = `${folder}/${entry.name}`;
    // A node that is bind-mounted, as rootless containers have it, is listed as the regular file under it.
    if (entry.isCharacterDevice() || entry.isFile()) paths.push(path);
    else if (entry.isDirectory() && depth && !SKIPPED_FOLDERS.includes(entry.name))
      paths.push(...(await characterDevices(path, depth - 1)));
  }
  return paths;
}

/** The character devices of a folder whose names match, in the order of their numbers. */
export async function devicesNamed(folder: string, pattern: RegExp): Promise<FoundNode[]> {
  const names = (await readdir(folder))
    .filter((name) => pattern.test(name))
    .sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
  return (await statAll(names.map((name) => `${folder}/${name}`))).filter(({ stats }) => stats.isCharacterDevice());
}

export const hasSysfs = async () => (await statOf("/sys/dev/char/1:3")) !== undefined;

/** The names of the kernel's video devices; undefined where sysfs is hidden. */
async function kernelNames(): Promise<string[] | undefined> {
  if (!(await hasSysfs())) return undefined;
  return (await readdir("/sys/class/video4linux").catch(() => [])).filter((name) => USUAL_NAME.test(name));
}

/** One node for each video device that is present, and any other file that has a name like video0. */
export async function findNodes(folder: string): Promise<FoundNode[]> {
  const [entries, expected] = await Promise.all([readdir(folder), kernelNames()]);
  const nodes = new Map<string, FoundNode>();

  async function addNodes(candidates: FoundNode[]): Promise<void> {
    const links = await Promise.all(
      candidates.map(({ stats }) => readlink(sysfsFolder(stats) ?? "").catch(() => undefined)),
    );
    for (const [index, node] of candidates.entries()) {
      const [number, link, name] = [sysfsFolder(node.stats), links[index], basename(node.path)];
      const isVideo = link ? USUAL_NAME.test(basename(link)) : !expected && !OTHER_NAME.test(name);
      const key = number ?? String(node.stats.ino);
      if ((number ? isVideo : USUAL_NAME.test(name)) && !nodes.has(key)) nodes.set(key, node);
    }
  }

  await addNodes(await statAll(entries.filter((name) => USUAL_NAME.test(name)).map((name) => `${folder}/${name}`)));
  const devices = [...nodes.values()].filter(({ stats }) => sysfsFolder(stats));
  // A host's /dev is large, so it is searched only if a device is missing under its usual name.
  if (devices.length < (expected?.length ?? Infinity)) {
    const others = await statAll(await characterDevices(folder, SEARCH_DEPTH));
    await addNodes(others.filter(({ stats }) => sysfsFolder(stats)));
  }
  return [...nodes.values()];
}
