import type { Abi } from "../../../codec-as/abi.ts";
import type { Codec, IoctlName } from "../../../codec-as/codec.ts";
import type { Holder } from "../../../protocol/model/device.ts";
import type { Kernel, KernelFile, MediaNodes, OpenWatch, VideoNode } from "../kernel.ts";
import { refuse, type SimulatedDevice } from "./driver.ts";
import { type DeviceEntry, SimulatedFile } from "./simulated-file.ts";

/** Devices that exist only in this process, under /demo. They take struct bytes and fail with an errno. */
export class SimulatedKernel implements Kernel {
  readonly abi: Abi;
  readonly simulated = true;
  readonly longestCallMs = 0;
  #videoNodes = new Map<string, DeviceEntry & { node: VideoNode }>();
  /** Media nodes and sub-devices. */
  #mediaNodes = new Map<string, DeviceEntry & { node: VideoNode }>();
  /** The holder of each locked media node, by path. */
  readonly locks = new Map<string, Holder>();
  #names: Map<number, IoctlName>;
  #plugCount = 0;
  #listener = () => {};

  constructor(private readonly codec: Codec) {
    this.abi = codec.abi;
    this.#names = new Map(Object.entries(codec.ioctls).map(([name, { request }]) => [request, name as IoctlName]));
  }

  /** Adds a video node under the lowest free number, and returns its path. */
  plug(device: SimulatedDevice): string {
    let number = 0;
    while (this.#videoNodes.has(`/demo/video${number}`)) number++;
    const path = `/demo/video${number}`;
    const index = [...this.#videoNodes.values()].filter((other) => other.device.bus === device.bus).length;
    const node = {
      path,
      instance: `simulated ${++this.#plugCount}`,
      name: device.name,
      parent: "simulated",
      index,
      number: device.number,
      usb: device.usb,
    };
    this.#videoNodes.set(path, { device, node, files: new Set(), plugged: true });
    this.#listener();
    return path;
  }

  /** Adds a media controller or a sub-device, and returns its path. */
  plugMediaNode(kind: "media" | "v4l-subdev", device: SimulatedDevice): string {
    const path = `/demo/${kind}${this.#mediaNodesOf(kind).length}`;
    const { name, number } = device;
    const node = {
      path,
      instance: `simulated ${++this.#plugCount}`,
      name,
      number,
      parent: "simulated",
      index: 0,
      isSubdevice: kind !== "media",
    };
    this.#mediaNodes.set(path, { device, node, files: new Set(), plugged: true });
    return path;
  }

  #mediaNodesOf(kind: string): VideoNode[] {
    return [...this.#mediaNodes.values()].flatMap(({ node }) => (node.path.startsWith(`/demo/${kind}`) ? node : []));
  }

  readonly media: MediaNodes = {
    controllers: async () => this.#mediaNodesOf("media").map(({ path }) => path),
    subdevices: async () => this.#mediaNodesOf("v4l-subdev"),
    openController: (path) => this.open(this.#mediaNodes.get(path)?.node ?? refuse("ENOENT")),
    lockHolder: async (path) => this.locks.get(path),
  };

  #entryAt(path: string) {
    return this.#videoNodes.get(path) ?? this.#mediaNodes.get(path);
  }

  unplug(path: string): void {
    const entry = this.#videoNodes.get(path);
    if (entry) entry.plugged = false;
    this.#videoNodes.delete(path);
    this.#listener();
  }

  openCount(path: string): number {
    return this.#entryAt(path)?.files.size ?? 0;
  }

  async readyToStream(): Promise<void> {}

  async ready(): Promise<void> {}

  async list(): Promise<VideoNode[]> {
    return [...this.#videoNodes.values()].map(({ node }) => node);
  }

  async resolve(path: string): Promise<string | undefined> {
    return this.#entryAt(path.replace(/^\/dev\//, "/demo/"))?.node.instance;
  }

  watch(listener: () => void): void {
    this.#listener = listener;
  }

  async open({ path, instance }: VideoNode): Promise<KernelFile> {
    const entry = this.#entryAt(path);
    return entry?.node.instance === instance ? new SimulatedFile(this.codec, this.#names, entry) : refuse("ENODEV");
  }

  async holders(): Promise<Holder[]> {
    return [];
  }

  async watchOpens({ path }: VideoNode): Promise<OpenWatch> {
    const entry = this.#entryAt(path);
    const count = () => ({ opens: entry?.opens ?? 0, closes: (entry?.opens ?? 0) - (entry?.files.size ?? 0) });
    let last = count();
    const take = () => {
      const before = last;
      last = count();
      return { opened: last.opens > before.opens, closed: last.closes > before.closes };
    };
    return { take, close() {} };
  }

  close(): void {}
}
