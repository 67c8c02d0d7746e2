import type { BigIntStats } from "node:fs";
import { endianness, release } from "node:os";
import { basename } from "node:path";
import { V4l2Error } from "../../../protocol/errors.ts";
import { isInternal, logInternalErrors, withCauses } from "../../common/errors.ts";
import type { Log } from "../../common/log.ts";
import { SharedRuns } from "../../common/shared-runs.ts";
import { within } from "../../common/wait.ts";
import { ThreadPool } from "../../threads/pool.ts";
import {
  ErrnoError,
  type FoundHolder,
  type Kernel,
  type KernelFile,
  type MediaNodes,
  type OpenWatch,
  type VideoNode,
} from "../kernel.ts";
import { detectAbi } from "./abi.ts";
import { devicesNamed, findNodes, hasSysfs, statOf } from "./find-nodes.ts";
import type { HolderSearch } from "./holders.ts";
import { crashesKoffi } from "./koffi-support.ts";
import { LinuxFile } from "./linux-file.ts";
import { openWatchOn } from "./open-watch.ts";
import { Replugs } from "./replugs.ts";
import type { Syscalls } from "./syscalls.ts";
import { deviceNumber, instanceOf, sysfsFolder } from "./sysfs.ts";
import { watchNodes } from "./watch-nodes.ts";

/** If reading a node's sysfs files takes longer, the node is left out of the list until they have been read. */
const IDENTIFY_WAIT_MS = 5000;
const HOLDERS_WAIT_MS = 3000;

function describeFileType(stats: BigIntStats): string {
  if (stats.isFile()) return "a regular file";
  return stats.isDirectory() ? "a directory" : "a special file of another kind";
}

type KnownNodes = Map<string, Promise<VideoNode | undefined>>;

export class LinuxKernel implements Kernel {
  readonly abi = detectAbi(process.arch, endianness(), release());
  readonly simulated = false;
  #pool = new ThreadPool<Syscalls>(new URL("./worker.js", import.meta.url));
  #known: KnownNodes = new Map();
  #knownSubdevices: KnownNodes = new Map();
  #searches = new SharedRuns<string, HolderSearch>();
  #listener = () => {};
  #unwatch = () => {};
  /** The listed instance for each device number, since several nodes can have the same number. */
  #byNumber = new Map<bigint, string>();
  /** Only where sysfs is hidden. */
  #replugs?: Replugs;
  #replugsOpened?: Promise<void>;

  constructor(
    private readonly folder = "/dev",
    private readonly log: Log = () => {},
  ) {}

  #logIfInternal = (error: unknown): void => {
    if (isInternal(error)) logInternalErrors(this.log, [error]);
  };

  readonly media: MediaNodes = {
    controllers: async () => (await devicesNamed(this.folder, /^media\d+$/)).map(({ path }) => path),
    subdevices: async () => {
      const nodes = await this.#identifyAll(await devicesNamed(this.folder, /^v4l-subdev\d+$/), this.#knownSubdevices);
      return nodes.map((node) => ({ ...node, isSubdevice: true }));
    },
    openController: async (path) =>
      new LinuxFile(this.#pool, await this.#pool.call("openMediaNode", path), this.#logIfInternal),
    lockHolder: (path) => this.#pool.call("lockHolder", path),
  };

  /** Rejects with advice if this machine cannot make the system calls. */
  async check(machine: string): Promise<void> {
    if (crashesKoffi(machine))
      throw new V4l2Error(
        "UNSUPPORTED",
        `This is an ${machine} board, as the Pi 1 and the first Pi Zero are, ` +
          "so use a Pi Zero 2 W, a Pi 2 or a later one.",
      );
    await this.#pool.call("ping").catch((error) => {
      const lack = `koffi, which makes the agent's system calls, has no working build for linux-${process.arch} here`;
      const cure = "install again on this machine, with npm's optional packages, or from the .deb for its architecture";
      throw withCauses(new V4l2Error("UNSUPPORTED", `${lack}, so ${cure}.`), [error]);
    });
  }

  ready(): Promise<void> {
    return this.#pool.ready();
  }

  readyToStream(): Promise<void> {
    return this.#pool.ready(2);
  }

  get longestCallMs(): number {
    return this.#pool.longestCallMs;
  }

  async list(): Promise<VideoNode[]> {
    this.#replugsOpened ??= this.#openReplugs();
    await this.#replugsOpened;
    const files = (await findNodes(this.folder)).filter(
      ({ stats }) => this.#replugCount(deviceNumber(stats)) !== undefined,
    );
    const devices = files.filter(({ stats }) => sysfsFolder(stats));
    this.#byNumber = new Map(
      await Promise.all(devices.map(async ({ stats }) => [stats.rdev, await this.#instanceAt(stats)] as const)),
    );
    return this.#identifyAll(files, this.#known);
  }

  async #openReplugs(): Promise<void> {
    if (!(await hasSysfs())) this.#replugs = new Replugs(await this.#pool.call("openUevents").catch(() => undefined));
  }

  #replugCount(number = ""): number | undefined {
    return this.#replugs ? this.#replugs.countOf(number) : 0;
  }

  /** The part before the space is what a worker can check, from the files alone. */
  async #instanceAt(stats: BigIntStats): Promise<string> {
    const folder = sysfsFolder(stats);
    return `${instanceOf(stats, folder ? await statOf(folder) : undefined)} ${this.#replugCount(deviceNumber(stats))}`;
  }

  /** Identifies each file once, and forgets those that have gone. */
  async #identifyAll(files: { path: string; stats: BigIntStats }[], known: KnownNodes): Promise<VideoNode[]> {
    const present = new Set<string>();
    const nodes = files.map(async ({ path, stats }) => {
      const instance = await this.#instanceAt(stats);
      present.add(instance);
      if (!known.has(instance)) known.set(instance, this.#identify(path, instance, stats, known));
      return known.get(instance);
    });
    const found = (await Promise.all(nodes)).filter((node) => node !== undefined);
    for (const instance of known.keys()) if (!present.has(instance)) known.delete(instance);
    return found;
  }

  async #identify(
    path: string,
    instance: string,
    stats: BigIntStats,
    known: KnownNodes,
  ): Promise<VideoNode | undefined> {
    const unnamed = { path, instance, name: basename(path), parent: "", index: 0, number: deviceNumber(stats) };
    const folder = sysfsFolder(stats);
    if (!folder) return { ...unnamed, impostor: describeFileType(stats) };
    await this.ready();
    const identified = this.#pool.call("identify", folder).then(
      (identity) => ({ ...unnamed, ...identity, name: identity.name || unnamed.name }),
      (error) => {
        this.#logIfInternal(error);
        // The node is still listed. If opening it fails too, the device list gives the reason.
        return unnamed;
      },
    );
    const node = await within(IDENTIFY_WAIT_MS, identified);
    if (!node) {
      void identified.then(() => {
        known.set(instance, identified);
        this.#listener();
      });
    }
    return node;
  }

  async resolve(path: string): Promise<string | undefined> {
    const stats = await statOf(path);
    return stats && ((sysfsFolder(stats) && this.#byNumber.get(stats.rdev)) || this.#instanceAt(stats));
  }

  watch(listener: () => void): void {
    this.#listener = listener;
    this.#unwatch = watchNodes(this.folder, listener);
  }

  async open({ path, instance, number }: VideoNode): Promise<KernelFile> {
    const [files = "", replugs] = instance.split(" ");
    if (Number(replugs) !== this.#replugCount(number)) throw new ErrnoError("ENODEV");
    return new LinuxFile(this.#pool, await this.#pool.call("open", path, files), this.#logIfInternal);
  }

  async holders({ path }: VideoNode, isBusy: () => Promise<boolean>): Promise<FoundHolder[]> {
    await this.ready();
    const search = this.#searches.join(path, () => this.#pool.call("findHolders", path));
    const { seen = [], likely = [] } = (await within(HOLDERS_WAIT_MS, search)) ?? {};
    if (likely.length === 0 || !(await within(HOLDERS_WAIT_MS, isBusy()))) return seen;
    return [...likely, ...seen.filter(({ pid }) => !likely.some((other) => other.pid === pid))];
  }

  async watchOpens({ path }: VideoNode): Promise<OpenWatch | undefined> {
    const fd = await this.#pool.call("watchOpens", path);
    return fd === undefined ? undefined : openWatchOn(fd);
  }

  close(): void {
    this.#unwatch();
    this.#replugs?.close();
    this.#pool.close();
  }
}
