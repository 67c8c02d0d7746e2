import { EventEmitter } from "node:events";
import { fromProblem, quote, toProblem, V4l2Error } from "../../protocol/errors.ts";
import type { DeviceInfo } from "../../protocol/model/device.ts";
import type { ControlGuard } from "../capture/start-source.ts";
import { equal } from "../common/equal.ts";
import { logInternalErrors } from "../common/errors.ts";
import { within } from "../common/wait.ts";
import type { Kernel, VideoNode } from "../kernel/kernel.ts";
import { compareDevices } from "../plugged/describe.ts";
import { type DeviceSetup, PluggedDevice, type PluggedOptions } from "../plugged/plugged-device.ts";
import { Device } from "./device.ts";
import { History } from "./history.ts";
import { stableId, type TwinPorts } from "./identity.ts";
import { type Labels, parseLabel } from "./labels.ts";

/** The list waits this long, once, for a new device to answer. After that it shows the device with a problem. */
const PROBE_WAIT_MS = 2000;
/** Plugging in makes several nodes and then changes their permissions. */
const SETTLE_MS = 50;
/** No event says that a loopback has a producer. */
const ROLE_CHECK_MS = 1000;

export interface RegistryOptions extends PluggedOptions {
  kernels: Kernel[];
  twins: TwinPorts;
  labels: Labels;
  guardControls: ControlGuard;
  /** The ids, labels or paths of the devices to serve. The default is all. */
  only?: string[];
  /** Ids, labels or paths, each with a part of that device's setup. */
  setups: [string, DeviceSetup][];
}

interface RegistryEvents {
  /** A device has been seen for the first time. */
  added: [Device];
  /** A device has been plugged in, and has answered. */
  arrived: [Device];
  list: [DeviceInfo[]];
}

/** The devices that a caller may learn of. */
export const visible = (infos: DeviceInfo[], allowed: string[] | undefined): DeviceInfo[] =>
  allowed ? infos.filter(({ id }) => allowed.includes(id)) : infos;

/** The devices that the agent serves, kept in step with the kernel. */
export class Registry extends EventEmitter<RegistryEvents> {
  /** The list as last announced. */
  published: DeviceInfo[] = [];
  #devices = new Map<string, Device>();
  /** Every node that is present, served or not, by id. */
  #nodes = new Map<string, VideoNode & { kernel: Kernel }>();
  /** The id for each path in the options. A path means the camera first seen there, even after it is renumbered. */
  #pinnedIds = new Map<string, string>();
  /** By id. A history outlives its `Device`, which is dropped when it is unplugged and unused. */
  #histories = new Map<string, History>();
  #firstProbes = new Set<Promise<void>>();
  #announced = new WeakSet<PluggedDevice>();
  #scanning = Promise.resolve();
  #nextScan?: Promise<void>;
  #settling?: NodeJS.Timeout;
  #roleChecks = setInterval(() => this.#needsRoleChecks() && this.#checkRoles(true), ROLE_CHECK_MS).unref();
  #isClosed = false;

  constructor(private readonly options: RegistryOptions) {
    super();
    this.setMaxListeners(0);
    // A label in the options means the camera that has it now, so that no client can redirect the options by renaming.
    for (const reference of [...(options.only ?? []), ...options.setups.map(([name]) => name)]) {
      const id = options.labels.idOf(reference);
      if (id) this.#pinnedIds.set(reference, id);
    }
    for (const kernel of options.kernels) kernel.watch(() => this.#scanSoon());
  }

  /** The video nodes that were present at the last scan. Sub-devices are not listed, and open only when named. */
  get devices(): Device[] {
    return [...this.#devices.values()].filter(({ plugged }) => !plugged.isGone && !plugged.node.isSubdevice);
  }

  /** How long the oldest system call that has not returned has taken. */
  get longestCallMs(): number {
    return Math.max(...this.options.kernels.map(({ longestCallMs }) => longestCallMs));
  }

  async list(allowed?: string[]): Promise<DeviceInfo[]> {
    await this.#scan();
    await Promise.all([...this.#firstProbes, this.#checkRoles()]);
    return visible(this.#infos(), allowed);
  }

  /**
   * Finds a usable device by id, label, path or symlink. With `anyNode`, it may be one that carries no video.
   * @param allowed The ids of the only devices that the caller may learn of. Any other is treated as absent.
   */
  async find(reference: string, anyNode = false, allowed?: string[]): Promise<Device> {
    // Its frames show that it is there, and a poll for snapshots should not read all of /dev.
    const streaming = this.#named(reference);
    if (streaming?.stream.isLive && this.#admit(streaming, allowed)) return streaming;
    await this.#scan();
    const device = this.#named(reference) ?? this.#devices.get((await this.#idAt(reference)) ?? "");
    if (!device || !this.#admit(device, allowed)) throw this.#notFound(reference, allowed);
    const plugged = device.plugged.requirePresent();
    await plugged.checkRole();
    await plugged.probe();
    const { problem, queues, path, kind, bus } = device.info;
    if (problem) throw fromProblem(problem);
    if (queues.length || anyNode || kind === "subdevice") return device;
    await Promise.all(this.#firstProbes);
    const sibling = visible(this.#infos(), allowed).find((other) => other.bus === bus && other.queues.length);
    const cure = sibling ? ` The video of ${sibling.name} is at ${sibling.path}.` : "";
    throw new V4l2Error(
      "NOT_A_CAMERA",
      `${path} carries ${kind === "metadata" ? "metadata, not" : "no"} video.${cure}`,
    );
  }

  /** The id that a label, a path or a symlink leads to now. Any other text is returned as it is. */
  async resolve(reference: string): Promise<string> {
    return this.#named(reference)?.info.id ?? (await this.#idAt(reference)) ?? reference;
  }

  /** Stores the device's label, and tells its watchers and those of the list. */
  async rename({ info: { id, kind } }: Device, given: string | null, by: string): Promise<void> {
    if (kind === "subdevice") throw new V4l2Error("UNSUPPORTED", "A sub-device has no label. Rename its camera.");
    const taken = [...this.#nodes.keys(), ...this.#histories.keys(), ...this.#infos().map(({ bus }) => bus)];
    await this.options.labels.set(id, parseLabel(given, taken));
    // The file may also have been edited, or changed by another agent.
    for (const [each, device] of this.#devices)
      device.setLabel(this.options.labels.get(each), each === id ? by : undefined);
    this.#publish();
  }

  /** Ends a person's leases, and the streams that their snapshots have left running. */
  releaseAllOf(person: string): void {
    for (const { lease, stream } of this.#devices.values()) {
      lease.release(person);
      stream.endKeepAliveOf(person);
    }
  }

  /** The id of a device that the options name. A path that has not led to a device yet is returned as it is. */
  idOf(reference: string): string {
    return this.#pinnedIds.get(reference) ?? reference;
  }

  /** Ends streams and held moves, waits up to `drainMs` for the changes under way, and lets go of every device. */
  async close(drainMs: number): Promise<void> {
    const devices = [...this.#devices.values()];
    for (const { stream, onShutdown } of devices) {
      void stream.fail(new V4l2Error("CONNECTION_LOST", "The agent is stopping."));
      for (const end of onShutdown) end();
    }
    await within(
      drainMs,
      Promise.allSettled(devices.map(({ plugged }) => plugged.run(async () => {}, { after: () => true }))),
    );
    this.#isClosed = true;
    clearTimeout(this.#settling);
    clearInterval(this.#roleChecks);
    for (const { plugged } of this.#devices.values()) plugged.isGone = true;
    for (const kernel of this.options.kernels) kernel.close();
  }

  #named(reference: string): Device | undefined {
    return this.#devices.get(reference) ?? this.#devices.get(this.options.labels.idOf(reference) ?? "");
  }

  #notFound(reference: string, allowed: string[] | undefined): V4l2Error {
    const known = visible(this.#infos(), allowed).flatMap(({ path, name, label, queues }) =>
      queues.length ? `${path} (${label ?? name})` : [],
    );
    const choices = known.length ? `It serves ${known.slice(0, 8).join(", ")}.` : "It serves none; plug one in.";
    return new V4l2Error(
      "NOT_FOUND",
      `${quote(reference)} is not the id or path of a V4L2 device on this agent. ${choices}`,
    );
  }

  /** A sub-device is served if its camera is, and then comes under that camera's lease. */
  #admit(device: Device, allowed: string[] | undefined): boolean {
    const { kernel, node, info } = device.plugged;
    if (!node.isSubdevice) return allowed?.includes(info.id) ?? true;
    const owners = this.devices.filter(
      ({ plugged }) => plugged.kernel === kernel && plugged.adaptation?.subdevices?.includes(node.number),
    );
    const camera = owners.find((owner) => owner.info.kind === "camera") ?? owners[0];
    if (camera) device.lease = camera.lease;
    // A sub-device that several cameras share would let one camera's user change the others.
    const isOthers = (owner: Device) =>
      (owner === camera || owner.info.kind === "camera") && !allowed?.includes(owner.info.id);
    if (allowed && !allowed.includes(info.id) && (!camera || owners.some(isOthers))) return false;
    return camera !== undefined || this.#isServed(info.id);
  }

  #isServed(id: string): boolean {
    return this.options.only?.some((reference) => this.idOf(reference) === id) ?? true;
  }

  #needsRoleChecks(): boolean {
    return this.listenerCount("list") > 0 || this.devices.some(({ plugged }) => plugged.awaitsSensor);
  }

  #checkRoles(isRoutine = false): Promise<unknown> {
    return within(PROBE_WAIT_MS, Promise.all(this.devices.map(({ plugged }) => plugged.checkRole(isRoutine))));
  }

  /** The id of the node that a path or a symlink leads to. */
  async #idAt(path: string): Promise<string | undefined> {
    if (!path.startsWith("/")) return undefined;
    const hasRealNodes = [...this.#nodes.values()].some((node) => node.path.startsWith("/dev/"));
    for (const kernel of this.options.kernels) {
      // The simulator answers to /dev/videoN only on a host where that cannot be mistaken for a real camera.
      if (kernel.simulated && hasRealNodes && path.startsWith("/dev/")) continue;
      const instance = await kernel.resolve(path);
      if (instance) return [...this.#nodes].find(([, node]) => node.instance === instance)?.[0];
    }
    return undefined;
  }

  #infos(): DeviceInfo[] {
    return this.devices.map(({ info }) => info).sort(compareDevices);
  }

  #scanSoon(): void {
    if (this.#isClosed) return;
    this.#settling ??= setTimeout(() => {
      this.#settling = undefined;
      this.#scan().catch((error) => {
        this.options.log(`cannot list devices: ${toProblem(error).message}`);
        logInternalErrors(this.options.log, [error]);
      });
    }, SETTLE_MS);
  }

  /** Resolves after a scan that began after this call. Callers that come meanwhile share one scan. */
  #scan(): Promise<void> {
    this.#nextScan ??= this.#scanning.then(() => {
      this.#nextScan = undefined;
      return this.#isClosed ? undefined : this.#reconcile();
    });
    this.#scanning = this.#nextScan.catch(() => {});
    return this.#nextScan;
  }

  async #reconcile(): Promise<void> {
    const { kernels, twins, only = [], setups } = this.options;
    const lists = kernels.map(async (kernel) =>
      [...(await kernel.list()), ...(await kernel.media.subdevices())].map((node) => ({ ...node, kernel })),
    );
    const found = new Map((await Promise.all(lists)).flat().map((node) => [node.instance, node]));
    for (const [id, { instance }] of this.#nodes) {
      if (found.delete(instance)) continue;
      this.#nodes.delete(id);
      this.#devices.get(id)?.detach();
    }
    for (const [id, { plugged, users, lease }] of this.#devices)
      if (plugged.isGone && users === 0 && !lease.current) this.#devices.delete(id);
    if ([...found.values()].some(({ isSubdevice }) => isSubdevice))
      for (const { plugged } of this.devices) plugged.noteNewSubdevice();
    // Nodes are taken in port order, so that twins get the same ids whichever came up first.
    const place = ({ usb, path }: VideoNode) => `${usb?.port ?? ""} ${path.padStart(32)}`;
    for (const node of [...found.values()].sort((a, b) => (place(a) < place(b) ? -1 : 1)))
      this.#nodes.set(stableId(node, this.#nodes, twins), node);
    // A symlink can appear after its node, so a path is looked up on every scan until it leads somewhere.
    for (const path of [...only, ...setups.map(([reference]) => reference)]) {
      const id = this.#pinnedIds.get(path) ?? (await this.#idAt(path));
      if (id) this.#pinnedIds.set(path, id);
    }
    await twins.stored();
    for (const [id, node] of this.#nodes) {
      if (!node.isSubdevice && !this.#isServed(id)) continue;
      const known = this.#devices.get(id);
      const device = known && !known.plugged.isGone ? known : this.#plug(id, node, node.kernel);
      const parts = setups.filter(([reference]) => this.idOf(reference) === id);
      device.plugged.setup = Object.assign({}, ...parts.map(([, setup]) => setup));
      if (!node.isSubdevice) void this.#probe(device);
    }
    this.#publish();
  }

  #plug(id: string, node: VideoNode, kernel: Kernel): Device {
    const plugged = new PluggedDevice(id, node, kernel, this.options);
    const known = this.#devices.get(id);
    const history = this.#histories.get(id) ?? new History();
    const device = known ?? new Device(plugged, this.options.guardControls, history);
    device.label = this.options.labels.get(id);
    this.#histories.set(id, history);
    this.#devices.set(id, device);
    if (known) known.attach(plugged);
    else this.emit("added", device);
    plugged.on("vanished", () => this.#scanSoon());
    plugged.on("info", () => {
      // A default profile that was restored before the sensor appeared has missed most of the camera.
      if (device.info.sensor) this.emit("arrived", device);
      this.#publish();
    });
    if (node.isSubdevice && !device.users) return device;
    const waited = within(PROBE_WAIT_MS, this.#probe(device)).then(() => {
      this.#firstProbes.delete(waited);
      this.#publish();
    });
    this.#firstProbes.add(waited);
    return device;
  }

  async #probe(device: Device): Promise<void> {
    const { plugged } = device;
    if (this.#announced.has(plugged)) return;
    await plugged.probe();
    if (!plugged.isGone && !plugged.info.problem && !this.#announced.has(plugged)) {
      this.#announced.add(plugged);
      device.ready();
      this.emit("arrived", device);
    }
    this.#publish();
  }

  #publish(): void {
    const infos = this.#infos();
    if (this.#firstProbes.size || equal(infos, this.published)) return;
    this.published = infos;
    this.emit("list", infos);
  }
}
