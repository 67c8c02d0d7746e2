import { hasCode } from "../../protocol/errors.ts";
import type { CameraState, Change } from "../../protocol/model/state.ts";
import { encodeMessage } from "../../protocol/wire/msgpack.ts";
import { StateTracker } from "../camera/state-tracker.ts";
import type { Capture } from "../capture/capture.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { LeaseSlot } from "./lease.ts";
import type { PluggedDevice } from "./plugged-device.ts";
import type { JobOptions } from "./queue.ts";

/** V4L2 has no event for a new format or rate. Queued events are collected on the same beat, which saves a thread. */
const POLL_MS = 250;

export type Listener = (message: Uint8Array) => void;

/** What a watcher needs of the context that it belongs to. */
export interface WatchedContext {
  readonly topic: string;
  readonly device: {
    readonly plugged: PluggedDevice | undefined;
    readonly lease: LeaseSlot;
    readonly capture: Capture;
  };
  read<Value>(job: (file: VideoFile) => Promise<Value>, options?: JobOptions): Promise<Value>;
  rest(): void;
}

/** Tells listeners of every change to a device, whoever made it. With no listener it does nothing at all. */
export class Watcher {
  #listeners = new Set<Listener>();
  #tracker?: StateTracker;
  #timer?: NodeJS.Timeout;
  #queued = false;
  #absent = false;

  constructor(private readonly context: WatchedContext) {}

  get active(): boolean {
    return this.#listeners.size > 0;
  }

  /** Sends the state that later changes are relative to. `isWanted` guards against a client that left meanwhile. */
  add(listener: Listener, isWanted: () => boolean, isViewers: boolean): Promise<void> {
    return this.context.read(
      async (file) => {
        const tracker = await this.update(file);
        if (!isWanted()) return;
        this.#listeners.add(listener);
        this.#poll();
        listener(encodeMessage({ event: "state", topic: this.context.topic, data: this.#stateOf(tracker) }));
      },
      { isViewers },
    );
  }

  remove(listener: Listener): void {
    this.#listeners.delete(listener);
    if (this.active) return;
    this.#stopPolling();
    this.#tracker = undefined;
    this.context.rest();
  }

  /** The message is encoded once, however many listen. */
  announce(change: Change): void {
    if (!this.active) return;
    const message = encodeMessage({ event: "change", topic: this.context.topic, data: change });
    for (const listener of this.#listeners) listener(message);
  }

  /** Looks for changes now. */
  refresh(): void {
    const { plugged } = this.context.device;
    if (!this.active || this.#queued || !plugged || plugged.info.problem) return;
    this.#poll();
    this.#queued = true;
    // Polls may merge with each other, which lets slider writes merge across them.
    this.context
      .read(
        (file) => {
          this.#queued = false;
          return this.update(file);
        },
        { mergeKey: "poll" },
      )
      .catch((error) => {
        // The next beat tries again; a client's own calls report what is wrong.
        this.#queued = false;
        if (hasCode(error, "DEVICE_GONE")) this.#announceAbsence();
      });
  }

  unplugged(): void {
    this.#stopPolling();
    this.#announceAbsence();
  }

  #announceAbsence(): void {
    if (!this.#absent) this.announce({ present: false });
    this.#absent = true;
    this.#tracker = undefined;
  }

  #poll(): void {
    this.#timer ??= setInterval(() => this.refresh(), POLL_MS).unref();
  }

  #stopPolling(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #stateOf(tracker: StateTracker): CameraState {
    const { lease, capture } = this.context.device;
    return { ...tracker.state, lease: lease.current, stream: capture.life.status };
  }

  /** For a job in the device's queue. */
  async update(file: VideoFile): Promise<StateTracker> {
    // The next beat need not ask again so soon.
    this.#timer?.refresh();
    let tracker = this.#tracker;
    if (tracker?.resume(file)) {
      const change = await tracker.update();
      if (change) this.announce(change);
      return tracker;
    }
    tracker = this.#tracker = await StateTracker.create(file);
    this.#absent = false;
    this.announce({ ...this.#stateOf(tracker), refreshed: true, present: true, device: file.info });
    return tracker;
  }
}
