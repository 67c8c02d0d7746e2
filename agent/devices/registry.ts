import { fromProblem, quote, V4l2Error } from "../../protocol/errors.ts";
import type { DeviceInfo } from "../../protocol/model/device.ts";
import { equal } from "../common/equal.ts";
import { within } from "../common/wait.ts";
import type { Kernel, VideoNode } from "../kernel/kernel.ts";
import { compareDevices } from "./describe.ts";
import { Device } from "./device.ts";
import { stableId, type TwinPorts } from "./identity.ts";
import { PluggedDevice, type PluggedDeviceOptions } from "./plugged-device.ts";
import { Subdevices } from "./subdevices.ts";

/** The list waits this long, once, for a new device to answer; after that it shows the device with a problem. */
const PROBE_WAIT_MS = 2000;
/** Plugging in makes several nodes and then changes their permissions. */
const SETTLE_MS = 50;
/** No event says that a loopback has a producer. */
const ROLE_CHECK_MS = 1000;

export interface RegistryOptions extends Omit<PluggedDeviceOptions, "vanished" | "roleChanged"> {
  kernels: Kernel[];
  twins: TwinPorts;
  /** Ids or paths. A path stands for the camera that is first seen there, so renumbering never exposes another. */
  only?: string[];
  /** A camera has appeared, and has answered. */
  arrived(device: Device): void;
  failed(error: unknown): void;
}

/** The devices that the agent serves, kept in step with the kernel. */
export class Registry {
  readonly listeners = new Set<(devices: DeviceInfo[]) => void>();
  #devices = new Map<string, Device>();
  /** Every node that is present, served or not, by id. */
  #nodes = new Map<string, VideoNode>();
  #unserved = new Map<string, Kernel>();
  #firstProbes = new Set<Promise<void>>();
  #announced = new WeakSet<PluggedDevice>();
  #only?: string[];
  #published: DeviceInfo[] = [];
  #scanning = Promise.resolve();
  #nextScan?: Promise<void>;
  #settling?: NodeJS.Timeout;
  #roleChecks = setInterval(
    () => (this.listeners.size || this.#awaitsSensor()) && this.#checkRoles(),
    ROLE_CHECK_MS,
  ).unref();
  #subdevices: Subdevices;
  #closed = false;

  constructor(private readonly options: RegistryOptions) {
    this.#only = options.only;
    this.#subdevices = new Subdevices({
      ...options,
      cameras: () => this.devices,
      plug: (...parts) => this.#plug(...parts),
    });
    for (const kernel of options.kernels) kernel.watch(() => this.#scanSoon());
  }

  /** As last seen. */
  get pluggedDevices(): PluggedDevice[] {
    return [...this.#devices.values()].flatMap(({ plugged }) => plugged ?? []);
  }

  get devices(): Device[] {
    return [...this.#devices.values()];
  }

  /** How long the oldest system call that has not returned has taken. */
  get longestCallMs(): number {
    return Math.max(...this.options.kernels.map(({ longestCallMs }) => longestCallMs));
  }

  async list(): Promise<DeviceInfo[]> {
    await this.#scan();
    await Promise.all([...this.#firstProbes, this.#checkRoles()]);
    return this.#infos();
  }

  /** A usable video device, by id, path or symlink. With `anyNode`, also one that carries no video. */
  async find(reference: string, anyNode = false): Promise<Device> {
    // Its frames show that it is there, and a poll for snapshots should not read all of /dev.
    const streaming = this.#devices.get(reference);
    if (streaming?.capture.life.isLive) return streaming;
    await this.#scan();
    const device =
      this.#devices.get(reference) ?? (await this.#findByPath(reference)) ?? (await this.#subdevices.find(reference));
    if (!device) {
      const known = this.#infos()
        .filter(({ queues }) => queues.length)
        .map(({ path, name }) => `${path} (${name})`);
      const choices = known.length ? `It serves ${known.slice(0, 8).join(", ")}.` : "It serves none; plug one in.";
      throw new V4l2Error(
        "NOT_FOUND",
        `${quote(reference)} is not the id or path of a V4L2 device on this agent. ${choices}`,
      );
    }
    const plugged = device.requirePlugged();
    await plugged.checkRole();
    await plugged.probe();
    const { problem, queues, path, kind, bus } = device.info;
    if (problem) throw fromProblem(problem);
    if (queues.length || anyNode || kind === "subdevice") return device;
    await Promise.all(this.#firstProbes);
    const sibling = this.#infos().find((other) => other.bus === bus && other.queues.length);
    const cure = sibling ? ` The video of ${sibling.name} is at ${sibling.path}.` : "";
    throw new V4l2Error(
      "NOT_A_CAMERA",
      `${path} carries ${kind === "metadata" ? "metadata, not" : "no"} video.${cure}`,
    );
  }

  /** Ends streams and held moves. The work that this takes is in the devices' queues when it returns. */
  endActivity(): void {
    for (const { capture, moves } of this.#devices.values()) {
      capture.fail(new V4l2Error("CONNECTION_LOST", "The agent is stopping."));
      for (const move of moves) void move.end();
    }
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#settling);
    clearInterval(this.#roleChecks);
    for (const plugged of this.pluggedDevices) plugged.isRetired = true;
    for (const kernel of this.options.kernels) kernel.close();
  }

  #awaitsSensor(): boolean {
    return this.pluggedDevices.some(({ awaitsSensor }) => awaitsSensor);
  }

  #checkRoles(): Promise<unknown> {
    return within(PROBE_WAIT_MS, Promise.all(this.pluggedDevices.map((plugged) => plugged.checkRole())));
  }

  async #instanceAt(path: string): Promise<string | undefined> {
    if (!path.startsWith("/")) return undefined;
    const hasRealNodes = [...this.#nodes.values()].some((node) => node.path.startsWith("/dev/"));
    for (const kernel of this.options.kernels) {
      // The simulator answers to /dev/videoN only on a host where that cannot be mistaken for a real camera.
      const instance =
        kernel.simulated && hasRealNodes && path.startsWith("/dev/") ? undefined : await kernel.resolve(path);
      if (instance) return instance;
    }
    return undefined;
  }

  async #findByPath(path: string): Promise<Device | undefined> {
    const instance = await this.#instanceAt(path);
    return [...this.#devices.values()].find(({ plugged }) => plugged && plugged.node.instance === instance);
  }

  #infos(): DeviceInfo[] {
    return this.pluggedDevices.map(({ info }) => info).sort(compareDevices);
  }

  #scanSoon(): void {
    if (this.#closed) return;
    this.#settling ??= setTimeout(() => {
      this.#settling = undefined;
      this.#scan().catch(this.options.failed);
    }, SETTLE_MS);
  }

  /** Resolves after a scan that began after this call. Callers that come meanwhile share one. */
  #scan(): Promise<void> {
    this.#nextScan ??= this.#scanning.then(() => {
      this.#nextScan = undefined;
      return this.#reconcile();
    });
    this.#scanning = this.#nextScan.catch(() => {});
    return this.#nextScan;
  }

  async #reconcile(): Promise<void> {
    const lists = this.options.kernels.map(async (kernel) => (await kernel.list()).map((node) => ({ kernel, node })));
    const found = new Map((await Promise.all(lists)).flat().map((entry) => [entry.node.instance, entry]));
    for (const [id, { instance }] of this.#nodes) {
      if (found.delete(instance)) continue;
      this.#nodes.delete(id);
      this.#unserved.delete(id);
      this.#devices.get(id)?.detach();
    }
    // In port order, so that twins get the same ids whichever came up first.
    const place = ({ usb, path }: VideoNode) => `${usb?.port ?? ""} ${path.padStart(32)}`;
    for (const { kernel, node } of [...found.values()].sort((a, b) => (place(a.node) < place(b.node) ? -1 : 1))) {
      const id = stableId(node, this.#nodes, this.options.twins);
      this.#nodes.set(id, node);
      this.#unserved.set(id, kernel);
    }
    // A symlink can appear after its node, so paths are looked up on every scan until they lead somewhere.
    await Promise.all([this.#pinPaths(), this.options.twins.stored()]);
    for (const plugged of this.pluggedDevices) void this.#probe(plugged);
    for (const [id, node] of this.#nodes) {
      const kernel = this.#unserved.get(id);
      if (kernel && (this.#only?.includes(id) ?? true)) this.#adopt(id, kernel, node);
    }
    this.#publish();
  }

  async #pinPaths(): Promise<void> {
    const pin = async (reference: string) => {
      const instance = await this.#instanceAt(reference);
      return [...this.#nodes].find(([, node]) => node.instance === instance)?.[0] ?? reference;
    };
    this.#only &&= await Promise.all(this.#only.map(pin));
  }

  #plug(id: string, node: VideoNode, kernel: Kernel): PluggedDevice {
    return new PluggedDevice(id, node, kernel, {
      ...this.options,
      vanished: () => this.#scanSoon(),
      roleChanged: () => this.#sensorOrRoleChanged(id),
    });
  }

  /** A default profile that was restored before the sensor came has missed most of the camera. */
  #sensorOrRoleChanged(id: string): void {
    const device = this.#devices.get(id);
    if (device?.info.sensor) this.options.arrived(device);
    this.#publish();
  }

  #adopt(id: string, kernel: Kernel, node: VideoNode): void {
    this.#unserved.delete(id);
    const plugged = this.#plug(id, node, kernel);
    const device = this.#devices.get(id);
    if (device) device.attach(plugged);
    else this.#devices.set(id, new Device(plugged, () => this.#devices.delete(id)));
    const waited = within(PROBE_WAIT_MS, this.#probe(plugged)).then(() => {
      this.#firstProbes.delete(waited);
      this.#publish();
    });
    this.#firstProbes.add(waited);
  }

  async #probe(plugged: PluggedDevice): Promise<void> {
    if (this.#announced.has(plugged)) return;
    await plugged.probe();
    const device = this.#devices.get(plugged.info.id);
    if (device?.plugged === plugged && !plugged.info.problem && !this.#announced.has(plugged)) {
      this.#announced.add(plugged);
      device.ready();
      this.options.arrived(device);
    }
    this.#publish();
  }

  #publish(): void {
    const infos = this.#infos();
    if (this.#firstProbes.size || equal(infos, this.#published)) return;
    this.#published = infos;
    for (const listener of this.listeners) listener(infos);
  }
}
