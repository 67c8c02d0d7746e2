import { basename } from "node:path";
import type { Kernel, VideoNode } from "../kernel/kernel.ts";
import { Device } from "./device.ts";
import { slug } from "./identity.ts";
import type { PluggedDevice } from "./plugged-device.ts";

export interface SubdeviceOptions {
  kernels: Kernel[];
  /** As given with --device. */
  only?: string[];
  cameras(): Device[];
  plug(id: string, node: VideoNode, kernel: Kernel): PluggedDevice;
}

const idOf = ({ name, path }: VideoNode) => slug("subdevice", name || basename(path));

/** Sub-devices are not listed, and not opened until a client names one. */
export class Subdevices {
  #devices = new Map<string, Device>();

  constructor(private readonly options: SubdeviceOptions) {}

  async find(reference: string): Promise<Device | undefined> {
    const { kernels, only, cameras, plug } = this.options;
    for (const kernel of kernels) {
      const instance = reference.startsWith("/") && (await kernel.resolve(reference));
      if (!instance && !reference.startsWith("subdevice-")) continue;
      const node = (await kernel.media.subdevices()).find(
        (each) => each.instance === instance || idOf(each) === reference,
      );
      if (!node) continue;
      const owners = cameras().filter(
        ({ plugged }) => plugged?.kernel === kernel && plugged.adaptation?.subdevices?.includes(node.number),
      );
      const camera = owners.find(({ info }) => info.kind === "camera") ?? owners[0];
      const id = idOf(node);
      if (only && !camera && !only.includes(node.path) && !only.includes(id)) return undefined;
      const known = this.#devices.get(node.path);
      if (known?.plugged?.node.instance === node.instance) return known;
      known?.detach();
      const device = new Device(plug(id, node, kernel), () => {}, camera?.lease);
      this.#devices.set(node.path, device);
      return device;
    }
    return undefined;
  }
}
