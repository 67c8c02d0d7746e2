import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Result } from "../../protocol/messages/results.ts";
import type { DeviceInfo, Queue } from "../../protocol/model/device.ts";
import type { ApplyResult } from "../../protocol/model/settings.ts";
import { plainJson } from "../../protocol/text/json.ts";
import { encodeMessage } from "../../protocol/wire/msgpack.ts";
import type { Target } from "../apply/video-settings.ts";
import type { DeviceContext } from "../devices/context.ts";
import type { Device } from "../devices/device.ts";
import { HeldMove } from "../devices/held-move.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { Role } from "./access.ts";
import { ClientQuota } from "./limits.ts";
import type { Services } from "./services.ts";
import { Streams } from "./streams.ts";

interface Handle {
  device: Device;
  context: DeviceContext;
  watching: boolean;
  streams: Streams;
  move: HeldMove;
}

export interface Address {
  handle: number;
  queue?: Queue;
}

const targetOf = (file: VideoFile, queue: Queue | undefined): Target => ({
  file,
  queue: queue ?? file.info.queues[0] ?? "capture",
});

function summarize(change: unknown): string {
  return JSON.stringify(change, (key, value) => {
    if (value instanceof Uint8Array || (Array.isArray(value) && value.length > 16)) return `${value.length} items`;
    return key === "edid" ? `${String(value).length} digits` : plainJson(key, value);
  });
}

let clientCount = 0;

/** A client that has shown its token: what it may do, and what it holds until it leaves. */
export class Client {
  readonly serial = ++clientCount;
  readonly quota: ClientQuota;
  #handles = new Map<number, Handle>();
  #lastHandle = 0;
  #gone = false;
  #tellDevices = (data: DeviceInfo[]) => this.send(encodeMessage({ event: "devices", data }));

  /** @param label Who it is, for the log. */
  constructor(
    readonly services: Services,
    readonly role: Role,
    readonly label: string,
    readonly send: (message: Uint8Array) => void,
  ) {
    this.quota = new ClientQuota(services.limits, role);
  }

  get isViewer(): boolean {
    return this.role === "view";
  }

  async open(reference: string, anyNode?: boolean): Promise<Result<"open">> {
    const device = await this.services.registry.find(reference, anyNode);
    if (this.#gone) throw new V4l2Error("CONNECTION_LOST", "The client has left.");
    if (this.#handles.size >= LIMITS.handlesPerConnection) {
      throw new V4l2Error("LIMIT", `A connection may have ${LIMITS.handlesPerConnection} devices open. Close some.`);
    }
    device.requirePlugged();
    this.quota.addHandle(device.info.kind === "codec");
    const context = device.acquire();
    const log = (line: string) => this.services.log(`${this.label} on ${device.info.id}: ${line}`, this.label);
    const move = new HeldMove(context, device.moves, log);
    this.#handles.set(++this.#lastHandle, {
      device,
      context,
      watching: false,
      streams: new Streams(device, context, this),
      move,
    });
    return { handle: this.#lastHandle, topic: context.topic, device: device.info };
  }

  handle({ handle }: Address): Handle {
    const found = this.#handles.get(handle);
    if (!found)
      throw new V4l2Error("NOT_FOUND", `Handle ${handle} is not open on this connection. Open the device first.`);
    return found;
  }

  close(address: Address): void {
    const { device, context, streams, move } = this.handle(address);
    void move.end();
    streams.close();
    this.unwatch(address);
    this.#handles.delete(address.handle);
    this.quota.removeHandle(context.isPrivate);
    if (![...this.#handles.values()].some((other) => other.device === device)) device.lease.release(this);
    device.release(context);
  }

  leave(): void {
    this.#gone = true;
    this.watchDevices(false);
    for (const handle of this.#handles.keys()) this.close({ handle });
  }

  watchDevices(wanted: boolean): void {
    this.services.registry.listeners[wanted ? "add" : "delete"](this.#tellDevices);
  }

  watch(address: Address): Promise<void> {
    const handle = this.handle(address);
    handle.watching = true;
    return handle.context.watcher.add(this.send, () => handle.watching, this.isViewer);
  }

  unwatch(address: Address): void {
    const handle = this.handle(address);
    handle.watching = false;
    const isShared = [...this.#handles.values()].some(
      ({ context, watching }) => watching && context === handle.context,
    );
    if (!isShared) handle.context.watcher.remove(this.send);
  }

  requireControl(): void {
    if (this.role !== "control")
      throw new V4l2Error("READ_ONLY", "This token can only view. Changing a camera needs the agent's main token.");
  }

  read<Value>(address: Address, job: (target: Target) => Promise<Value>): Promise<Value> {
    return this.handle(address).context.read((file) => job(targetOf(file, address.queue)), {
      isViewers: this.isViewer,
    });
  }

  /** Every change to a device goes through here, for the role, the lease and the log. */
  write<Value>(
    address: Address,
    change: unknown,
    job: (target: Target) => Promise<Value>,
    mergeKey?: string,
  ): Promise<Value> {
    this.requireControl();
    const { device, context } = this.handle(address);
    const logged = async (file: VideoFile) => {
      try {
        const value = await job(targetOf(file, address.queue));
        // An apply's result has every control by name, and what really happened.
        const { granted, failed } = (value ?? {}) as Partial<ApplyResult>;
        this.record(device, granted ?? change, failed);
        return value;
      } catch (error) {
        this.services.log(
          `${this.label} failed to change ${file.info.id}: ${summarize(change)}: ${(error as Error).message}`,
          this.label,
        );
        throw error;
      }
    };
    return context.write(logged, { client: this, mergeKey: mergeKey && `${this.serial} ${context.topic} ${mergeKey}` });
  }

  record(device: Device, change: unknown, failed: ApplyResult["failed"] = []): void {
    const failures = failed.map(({ setting, message }) => `${setting}: ${message}`).join(" ");
    const except = failures && `, except: ${failures}`;
    this.services.log(`${this.label} changed ${device.info.id}: ${summarize(change)}${except}`, this.label);
  }
}
