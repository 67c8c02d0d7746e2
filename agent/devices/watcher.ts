import { hasCode } from "../../protocol/errors.ts";
import type { DeviceInfo } from "../../protocol/model/device.ts";
import type { CameraState, Change } from "../../protocol/model/state.ts";
import { encodeMessage } from "../../protocol/wire/msgpack.ts";
import { Motors } from "../camera/controls/motors.ts";
import { StateTracker } from "../camera/state-tracker.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { CachedFile } from "../plugged/cached-file.ts";
import type { Caller } from "../plugged/turns.ts";
import { attribute, type Write } from "./attribute.ts";
import type { History } from "./history.ts";
import { OthersMoves } from "./others-moves.ts";
import type { StreamerTracker } from "./streamer-tracker.ts";

/** V4L2 has no event for a new format or rate. The same poll collects the queued events, which saves a thread. */
const POLL_MS = 250;

export type AgentState = Pick<
  CameraState,
  "lease" | "stream" | "streamer" | "hasRestartHook" | "orientation" | "followsSignal"
>;

interface WatchedDevice {
  readonly info: DeviceInfo;
  readonly status: AgentState;
  readonly streamer: StreamerTracker;
  readonly history: History;
}

export type Listener = (message: Uint8Array) => void;

/** Tells listeners of every change to a device, whoever made it. With no listener it does nothing at all. */
export class Watcher {
  #listeners = new Set<Listener>();
  #tracker?: StateTracker;
  #moves = new OthersMoves();
  #timer?: NodeJS.Timeout;
  #isQueued = false;
  #isAbsent = false;

  /** @param topic Names the device in events. */
  constructor(
    readonly topic: string,
    private readonly file: CachedFile,
    private readonly device: WatchedDevice,
  ) {}

  get isActive(): boolean {
    return this.#listeners.size > 0;
  }

  /** Sends the state that later changes are relative to. `isWanted` guards against a client that left meanwhile. */
  add(listener: Listener, isWanted: () => boolean, caller: Caller): Promise<void> {
    const job = async (file: VideoFile) => {
      const { state } = await this.update(file);
      if (!isWanted()) return;
      this.#listeners.add(listener);
      // The driver sends its events to the descriptor that subscribed.
      this.file.pin(this);
      this.#startPolling();
      listener(encodeMessage({ event: "state", topic: this.topic, data: { ...state, ...this.device.status } }));
    };
    return this.file.read(job, { caller });
  }

  remove(listener: Listener): void {
    this.#listeners.delete(listener);
    if (this.isActive) return;
    this.#stopPolling();
    this.#tracker = undefined;
    this.file.unpin(this);
  }

  /** The message is encoded once, however many listen. */
  announce({ by, ...change }: Change): void {
    if (!this.isActive) return;
    const message = encodeMessage({ event: "change", topic: this.topic, data: by ? { ...change, by } : change });
    for (const listener of this.#listeners) listener(message);
  }

  /** Looks for changes now. */
  refresh(): void {
    const { plugged } = this.file;
    if (!this.isActive || this.#isQueued || plugged.isGone || plugged.info.problem) return;
    this.#startPolling();
    this.#isQueued = true;
    const poll = (file: VideoFile) => {
      this.#isQueued = false;
      return this.update(file);
    };
    // A poll has a merge key so that slider writes can merge across it.
    this.file.read(poll, { mergeKey: "poll" }).catch((error) => {
      // The next poll tries again, and a client's own calls report what is wrong.
      this.#isQueued = false;
      plugged.ignoreFailure(error);
      if (hasCode(error, "DEVICE_GONE")) this.#announceAbsence();
    });
  }

  unplugged(): void {
    this.#stopPolling();
    this.#announceAbsence();
  }

  /** Reads what has changed, and announces it. Call it from a job in the device's queue. */
  async update(file: VideoFile, write?: Write): Promise<StateTracker> {
    // The next poll need not come so soon.
    this.#timer?.refresh();
    let tracker = this.#tracker;
    if (tracker?.resume(file)) {
      const before = tracker.state;
      const change = await tracker.update();
      const motors = file.memory.of(Motors);
      this.device.history.add(this.#moves.update(tracker.state.controls, motors, write?.changeSet.changes));
      if (change || write) {
        const { others, writer } = attribute(before, tracker.state, change ?? {}, write?.changeSet);
        this.device.history.add(others.entries);
        write?.changeSet.changes.push(...writer.entries);
        if (Object.keys(others.change).length) this.announce(others.change);
        if (Object.keys(writer.change).length) this.announce({ ...writer.change, by: write?.by });
      }
      await this.device.streamer.update(this.file.plugged, file);
      return tracker;
    }
    tracker = this.#tracker = await StateTracker.create(file);
    this.#moves = new OthersMoves();
    this.#isAbsent = false;
    await this.device.streamer.update(this.file.plugged, file, true);
    const { status, info } = this.device;
    this.announce({ ...tracker.state, ...status, refreshed: true, present: true, device: info });
    return tracker;
  }

  #announceAbsence(): void {
    if (!this.#isAbsent) this.announce({ present: false });
    this.#isAbsent = true;
    this.#tracker = undefined;
  }

  #startPolling(): void {
    this.#timer ??= setInterval(() => this.refresh(), POLL_MS).unref();
  }

  #stopPolling(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
