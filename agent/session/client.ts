import { quote, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Result } from "../../protocol/messages/results.ts";
import type { Identity } from "../../protocol/model/access.ts";
import type { DeviceInfo, Queue } from "../../protocol/model/device.ts";
import type { ApplyResult } from "../../protocol/model/settings.ts";
import { plainJson } from "../../protocol/text/json.ts";
import { encodeMessage } from "../../protocol/wire/msgpack.ts";
import type { DeviceTarget } from "../apply/apply-or-restart.ts";
import { equal } from "../common/equal.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { Device } from "../devices/device.ts";
import { HeldMove } from "../devices/held-move.ts";
import { visible } from "../devices/registry.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { Caller } from "../plugged/turns.ts";
import { HandleConsumers } from "./handle-consumers.ts";
import { ClientQuota } from "./limits.ts";
import { requireControl } from "./rights.ts";
import type { Services } from "./services.ts";

/** A device that one client has open, and what the client has started on it. */
interface Handle {
  device: Device;
  watching: boolean;
  consumers: HandleConsumers;
  move: HeldMove;
}

export interface Address {
  handle: number;
  queue?: Queue;
}

const targetOf = (device: Device, file: VideoFile, queue: Queue | undefined): DeviceTarget => ({
  device,
  file,
  queue: queue ?? file.info.queues[0] ?? "capture",
});

function summarize(change: unknown): string {
  return JSON.stringify(change, (key, value) => {
    if (value instanceof Uint8Array || (Array.isArray(value) && value.length > 16)) return `${value.length} items`;
    return key === "edid" ? `${String(value).length} digits` : plainJson(key, value);
  });
}

export interface ClientOrigin {
  address: string;
  /** The name that the client gives itself. */
  name?: string;
  /** Who holds its leases if its identity has no name. The default is the client itself, until it leaves. */
  leaseHolder?: LeaseHolder;
  /** Whose turns it takes at a camera if its identity has no name. The default is its own. */
  party?: unknown;
}

/** All viewers share one turn, so that a lecture hall cannot delay a change. */
const VIEWERS = Symbol("viewers");

let clientCount = 0;

/** A client that has shown its token: what it may do, and what it holds until it leaves. */
export class Client {
  readonly serial = ++clientCount;
  readonly quota: ClientQuota;
  readonly caller: Caller;
  /** Who is named as the author of its changes. */
  readonly author: string;
  /** The same with its address, for the log. */
  readonly label: string;
  readonly leaseHolder: LeaseHolder;
  #handles = new Map<number, Handle>();
  #lastHandle = 0;
  #gone = false;
  #watchesDevices = false;
  #sentDevices?: DeviceInfo[];

  #sendRestarting = () => this.send(encodeMessage({ event: "restarting", data: {} }));

  constructor(
    readonly services: Services,
    readonly identity: Identity,
    { address, name, leaseHolder, party }: ClientOrigin,
    readonly send: (message: Uint8Array) => void,
  ) {
    const knownAs = identity.name ?? name;
    this.author = knownAs ?? address;
    this.label = knownAs === undefined ? address : `${quote(knownAs)} at ${address}`;
    this.leaseHolder = identity.name ?? leaseHolder ?? this;
    this.caller = new Caller(this.isViewer ? VIEWERS : (identity.name ?? party ?? this), this.isViewer);
    this.quota = new ClientQuota(services.limits, identity.role);
  }

  get isViewer(): boolean {
    return this.identity.role === "view";
  }

  /** A change that this client may not see sends nothing. */
  #sendDevices = (all: DeviceInfo[]): void => {
    const data = visible(all, this.identity.devices);
    if (!this.identity.devices || !equal(data, this.#sentDevices)) this.send(encodeMessage({ event: "devices", data }));
    this.#sentDevices = data;
  };

  async open(reference: string, anyNode?: boolean): Promise<Result<"open">> {
    const found = await this.services.registry.find(reference, anyNode, this.identity.devices);
    if (this.#gone) throw new V4l2Error("CONNECTION_LOST", "The client has left.");
    if (this.#handles.size >= LIMITS.handlesPerConnection) {
      throw new V4l2Error("LIMIT", `A connection may have ${LIMITS.handlesPerConnection} devices open. Close some.`);
    }
    found.plugged.requirePresent();
    this.quota.addHandle(found.info.kind === "codec");
    const device = found.open();
    const log = (line: string) => this.services.log(`${this.label} on ${device.info.id}: ${line}`, this.label);
    device.onRestarting.add(this.#sendRestarting);
    const move = new HeldMove(device, this.author, log);
    this.#handles.set(++this.#lastHandle, {
      device,
      watching: false,
      consumers: new HandleConsumers(device, this),
      move,
    });
    return { handle: this.#lastHandle, topic: device.watcher.topic, device: device.info };
  }

  handle({ handle }: Address): Handle {
    const found = this.#handles.get(handle);
    if (!found)
      throw new V4l2Error("NOT_FOUND", `Handle ${handle} is not open on this connection. Open the device first.`);
    return found;
  }

  close(address: Address): void {
    const { device, consumers, move } = this.handle(address);
    void move.end();
    consumers.close();
    this.unwatch(address);
    this.#handles.delete(address.handle);
    this.quota.removeHandle(device.info.kind === "codec");
    // A lease that belongs to this connection lasts while it has the camera or one of its sub-devices open.
    if (![...this.#handles.values()].some((other) => other.device.lease === device.lease))
      device.lease.release(this, this.author);
    if (![...this.#handles.values()].some((other) => other.device === device))
      device.onRestarting.delete(this.#sendRestarting);
    device.close();
  }

  leave(): void {
    this.#gone = true;
    this.caller.leave();
    this.watchDevices(false);
    for (const handle of this.#handles.keys()) this.close({ handle });
  }

  watchDevices(wanted: boolean): void {
    if (wanted !== this.#watchesDevices) this.services.registry[wanted ? "on" : "off"]("list", this.#sendDevices);
    this.#watchesDevices = wanted;
    this.#sentDevices = visible(this.services.registry.published, this.identity.devices);
  }

  watch(address: Address): Promise<void> {
    const handle = this.handle(address);
    handle.watching = true;
    return handle.device.watcher.add(this.send, () => handle.watching, this.caller);
  }

  unwatch(address: Address): void {
    const handle = this.handle(address);
    handle.watching = false;
    const isShared = [...this.#handles.values()].some(({ device, watching }) => watching && device === handle.device);
    if (!isShared) handle.device.watcher.remove(this.send);
  }

  requireControl(): void {
    requireControl(this.identity);
  }

  read<Value>(address: Address, job: (target: DeviceTarget) => Promise<Value>): Promise<Value> {
    const { device } = this.handle(address);
    return device.file.read((file) => job(targetOf(device, file, address.queue)), {
      caller: this.caller,
    });
  }

  /** Every change to a device goes through here, for the role, the lease and the log. */
  write<Value>(
    address: Address,
    change: unknown,
    job: (target: DeviceTarget) => Promise<Value>,
    mergeKey?: string,
  ): Promise<Value> {
    this.requireControl();
    const { device } = this.handle(address);
    const logged = async (file: VideoFile) => {
      try {
        const value = await job(targetOf(device, file, address.queue));
        // An apply's result has every control by name, and what really happened.
        const { granted, failed, restarted } = (value ?? {}) as Partial<ApplyResult>;
        this.record(device, restarted ? { ...granted, restarted } : (granted ?? change), failed);
        return value;
      } catch (error) {
        this.services.log(
          `${this.label} failed to change ${file.info.id}: ${summarize(change)}: ${(error as Error).message}`,
          this.label,
        );
        throw error;
      }
    };
    return device.write(logged, {
      client: this.leaseHolder,
      by: this.author,
      caller: this.caller,
      mergeKey: mergeKey && `${this.serial} ${device.watcher.topic} ${mergeKey}`,
    });
  }

  record(device: Device, change: unknown, failed: ApplyResult["failed"] = []): void {
    const failures = failed.map(({ setting, message }) => `${setting}: ${message}`).join(" ");
    const except = failures && `, except: ${failures}`;
    this.services.log(`${this.label} changed ${device.info.id}: ${summarize(change)}${except}`, this.label);
  }
}
