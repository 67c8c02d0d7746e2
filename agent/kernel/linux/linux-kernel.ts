import { type BigIntStats, type FSWatcher, watch } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { endianness, release } from "node:os";
import { basename } from "node:path";
import type { Holder } from "../../../protocol/model/device.ts";
import { within } from "../../common/wait.ts";
import { ThreadPool } from "../../threads/pool.ts";
import type { Kernel, KernelFile, VideoNode } from "../kernel.ts";
import { detectAbi } from "./abi.ts";
import { LinuxFile } from "./linux-file.ts";
import type { Syscalls } from "./syscalls.ts";
import { instanceOf, sysfsFolder } from "./sysfs.ts";

const NODE_NAME = /^video\d+$/;
/** A node whose sysfs files are locked for longer is listed when they answer. */
const IDENTIFY_WAIT_MS = 5000;
const HOLDERS_WAIT_MS = 3000;

const statOf = (path: string) => stat(path, { bigint: true }).catch(() => undefined);

async function instanceAt(stats: BigIntStats): Promise<string> {
  const folder = sysfsFolder(stats);
  return instanceOf(stats, folder ? await statOf(folder) : undefined);
}

function describeImpostor(stats: BigIntStats): string {
  if (stats.isFile()) return "a regular file";
  return stats.isDirectory() ? "a directory" : "a special file of another kind";
}

export class LinuxKernel implements Kernel {
  readonly abi = detectAbi(process.arch, endianness(), release());
  readonly simulated = false;
  #pool = new ThreadPool<Syscalls>(new URL("./worker.js", import.meta.url));
  #known = new Map<string, Promise<VideoNode | undefined>>();
  #listener = () => {};
  #watcher?: FSWatcher;

  constructor(private readonly folder = "/dev") {}

  ready(): Promise<void> {
    return this.#pool.ready();
  }

  async list(): Promise<VideoNode[]> {
    const names = (await readdir(this.folder)).filter((name) => NODE_NAME.test(name));
    const present = new Set<string>();
    const nodes = names.map(async (name) => {
      const path = `${this.folder}/${name}`;
      const stats = await statOf(path);
      const instance = stats && (await instanceAt(stats));
      // Two names for one node, such as a symlink, are one device.
      if (!stats || !instance || present.has(instance)) return undefined;
      present.add(instance);
      if (!this.#known.has(instance)) this.#known.set(instance, this.#identify(path, instance, stats));
      return this.#known.get(instance);
    });
    const found = (await Promise.all(nodes)).filter((node) => node !== undefined);
    for (const instance of this.#known.keys()) if (!present.has(instance)) this.#known.delete(instance);
    return found;
  }

  async #identify(path: string, instance: string, stats: BigIntStats): Promise<VideoNode | undefined> {
    const unnamed = { path, instance, name: basename(path), parent: "", index: 0 };
    const folder = sysfsFolder(stats);
    if (!folder) return { ...unnamed, impostor: describeImpostor(stats) };
    await this.ready();
    const identified = this.#pool.call("identify", folder).then(
      (identity) => ({ ...unnamed, ...identity, name: identity.name || unnamed.name }),
      // Opening it fails in the same way, and the device list then gives the reason.
      () => unnamed,
    );
    const node = await within(IDENTIFY_WAIT_MS, identified);
    if (!node) {
      void identified.then(() => {
        this.#known.set(instance, identified);
        this.#listener();
      });
    }
    return node;
  }

  async resolve(path: string): Promise<string | undefined> {
    const stats = await statOf(path);
    return stats && instanceAt(stats);
  }

  watch(listener: () => void): void {
    this.#listener = listener;
    try {
      this.#watcher = watch(this.folder, { persistent: false }, (_, name) => NODE_NAME.test(name ?? "") && listener());
      this.#watcher.on("error", listener);
    } catch {
      // Without inotify, plugging still shows whenever a client lists or opens devices.
    }
  }

  async open({ path, instance }: VideoNode): Promise<KernelFile> {
    return new LinuxFile(this.#pool, this.abi, await this.#pool.call("open", path, instance));
  }

  async holders({ path }: VideoNode): Promise<Holder[]> {
    await this.ready();
    return (await within(HOLDERS_WAIT_MS, this.#pool.call("findHolders", path))) ?? [];
  }

  close(): void {
    this.#watcher?.close();
    this.#pool.close();
  }
}
