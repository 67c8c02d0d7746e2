import type { Abi } from "../../../codec-as/abi.ts";
import type { Codec, IoctlName } from "../../../codec-as/codec.ts";
import type { Holder } from "../../../protocol/model/device.ts";
import type { Kernel, KernelFile, MediaNodes, VideoNode } from "../kernel.ts";
import { refuse, type SimulatedDevice } from "./driver.ts";
import { SimulatedFile, type Socket } from "./simulated-file.ts";

/** Devices that exist only in this process, under /demo. They speak bytes and errno, as real ones do. */
export class SimulatedKernel implements Kernel {
  readonly abi: Abi;
  readonly simulated = true;
  readonly longestCallMs = 0;
  #sockets = new Map<string, Socket & { node: VideoNode }>();
  /** Media nodes and sub-devices. */
  #parts = new Map<string, Socket & { node: VideoNode }>();
  /** By media node. */
  readonly locks = new Map<string, Holder>();
  #names: Map<number, IoctlName>;
  #plugCount = 0;
  #listener = () => {};

  constructor(private readonly codec: Codec) {
    this.abi = codec.abi;
    this.#names = new Map(Object.entries(codec.ioctls).map(([name, { request }]) => [request, name as IoctlName]));
  }

  /** Returns its path, which has the lowest free number. */
  plug(device: SimulatedDevice): string {
    let number = 0;
    while (this.#sockets.has(`/demo/video${number}`)) number++;
    const path = `/demo/video${number}`;
    const index = [...this.#sockets.values()].filter((other) => other.device.bus === device.bus).length;
    const node = {
      path,
      instance: `simulated ${++this.#plugCount}`,
      name: device.name,
      parent: "simulated",
      index,
      number: device.number,
      usb: device.usb,
    };
    this.#sockets.set(path, { device, node, files: new Set(), plugged: true });
    this.#listener();
    return path;
  }

  /** Returns its path. */
  plugPart(kind: "media" | "v4l-subdev", device: SimulatedDevice): string {
    const path = `/demo/${kind}${this.#partsOf(kind).length}`;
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
    this.#parts.set(path, { device, node, files: new Set(), plugged: true });
    return path;
  }

  #partsOf(kind: string): VideoNode[] {
    return [...this.#parts.values()].flatMap(({ node }) => (node.path.startsWith(`/demo/${kind}`) ? node : []));
  }

  readonly media: MediaNodes = {
    controllers: async () => this.#partsOf("media").map(({ path }) => path),
    subdevices: async () => this.#partsOf("v4l-subdev"),
    openController: (path) => this.open(this.#parts.get(path)?.node ?? refuse("ENOENT")),
    lockHolder: async (path) => this.locks.get(path),
  };

  #socketAt(path: string) {
    return this.#sockets.get(path) ?? this.#parts.get(path);
  }

  unplug(path: string): void {
    const socket = this.#sockets.get(path);
    if (socket) socket.plugged = false;
    this.#sockets.delete(path);
    this.#listener();
  }

  openCount(path: string): number {
    return this.#socketAt(path)?.files.size ?? 0;
  }

  async readyToStream(): Promise<void> {}

  async ready(): Promise<void> {}

  async list(): Promise<VideoNode[]> {
    return [...this.#sockets.values()].map(({ node }) => node);
  }

  async resolve(path: string): Promise<string | undefined> {
    return this.#socketAt(path.replace(/^\/dev\//, "/demo/"))?.node.instance;
  }

  watch(listener: () => void): void {
    this.#listener = listener;
  }

  async open({ path, instance }: VideoNode): Promise<KernelFile> {
    const socket = this.#socketAt(path);
    return socket?.node.instance === instance ? new SimulatedFile(this.codec, this.#names, socket) : refuse("ENODEV");
  }

  async holders(): Promise<Holder[]> {
    return [];
  }

  close(): void {}
}
