import { V4l2Error } from "../../protocol/errors.ts";
import type { DeviceInfo } from "../../protocol/model/device.ts";
import type { Change } from "../../protocol/model/state.ts";
import { Capture } from "../capture/capture.ts";
import { Keep } from "../capture/keep.ts";
import { DeviceContext } from "./context.ts";
import type { HeldMove } from "./held-move.ts";
import { LeaseSlot } from "./lease.ts";
import type { PluggedDevice } from "./plugged-device.ts";

/** One piece of hardware, under its stable id. Handles, watchers and leases stay with it across a replug. */
export class Device {
  readonly lease: LeaseSlot;
  readonly capture: Capture;
  readonly keep: Keep;
  readonly moves = new Set<HeldMove>();
  #contexts = new Set<DeviceContext>();
  #plugged?: PluggedDevice;
  #last: PluggedDevice;
  #serial = 0;

  /**
   * @param unused Called when it is unplugged and nobody has it open.
   * @param lease For a sub-device: that of its camera.
   */
  constructor(
    plugged: PluggedDevice,
    private readonly unused: () => void,
    lease?: LeaseSlot,
  ) {
    this.lease = lease ?? new LeaseSlot(() => this.announce({ lease: this.lease.current }));
    this.#plugged = this.#last = plugged;
    this.capture = new Capture(this, plugged.streams);
    this.keep = new Keep(this.capture);
  }

  /** As last seen. */
  get info(): DeviceInfo {
    return this.#last.info;
  }

  get plugged(): PluggedDevice | undefined {
    return this.#plugged;
  }

  requirePlugged(): PluggedDevice {
    if (this.#plugged) return this.#plugged;
    throw this.#gone();
  }

  #gone(): V4l2Error {
    return new V4l2Error("DEVICE_GONE", `${this.info.name} (${this.info.id}) is unplugged. Plug it in again.`);
  }

  /** Tells everyone who watches. */
  announce(change: Change): void {
    for (const { watcher } of this.#contexts) watcher.announce(change);
  }

  attach(plugged: PluggedDevice): void {
    this.#plugged = this.#last = plugged;
  }

  /** It has been plugged in and has answered. */
  ready(): void {
    for (const { watcher } of this.#contexts) watcher.refresh();
  }

  detach(): void {
    this.#last.isRetired = true;
    this.#plugged = undefined;
    this.capture.fail(this.#gone());
    for (const context of this.#contexts) context.unplugged();
    if (this.#contexts.size === 0) this.unused();
  }

  /** A memory-to-memory device keeps its state per descriptor, so each user gets a context of their own. */
  acquire(): DeviceContext {
    const isPrivate = this.info.kind === "codec";
    const [shared] = isPrivate ? [] : this.#contexts;
    const context =
      shared ?? new DeviceContext(this, isPrivate ? `${this.info.id}#${++this.#serial}` : this.info.id, isPrivate);
    this.#contexts.add(context);
    context.users++;
    return context;
  }

  release(context: DeviceContext): void {
    if (--context.users > 0) return;
    this.#contexts.delete(context);
    context.close();
    if (!this.#plugged && this.#contexts.size === 0) this.unused();
  }
}
