import type { DeviceInfo, Lease } from "../../protocol/model/device.ts";
import type { Orientation } from "../../protocol/model/pictures.ts";
import type { Change } from "../../protocol/model/state.ts";
import { ChangeSet } from "../camera/change-set.ts";
import type { ControlGuard } from "../capture/start-source.ts";
import { Stream } from "../capture/stream.ts";
import { DeviceLease, type LeaseHolder } from "../common/lease.ts";
import { CachedFile, type Job } from "../plugged/cached-file.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";
import type { Caller } from "../plugged/turns.ts";
import type { Write } from "./attribute.ts";
import type { History } from "./history.ts";
import { SignalFollower } from "./signal-follower.ts";
import { StreamerMonitor } from "./streamer-monitor.ts";
import { StreamerTracker } from "./streamer-tracker.ts";
import { followTravel } from "./travel.ts";
import { type AgentState, Watcher } from "./watcher.ts";

export interface WriteOptions {
  /** The client that writes, for the lease. */
  client?: LeaseHolder;
  /** For the agent's own writes: restoring a default, and stopping a motor. */
  despiteLease?: boolean;
  /** The author, for change events and the history. */
  by?: string;
  /** Whose turn it takes in the queue. */
  caller?: Caller;
  mergeKey?: string;
  isUrgent?: boolean;
}

function leaseText(lease: Lease | null): string | null {
  return lease?.person && lease.person !== lease.name ? `${lease.person} (${lease.name})` : (lease?.name ?? null);
}

/** The author of the timings that the agent sets by itself. */
const SIGNAL_AUTHOR = "the signal";

let instanceCount = 0;

/** One piece of hardware under its stable id. Its clients, stream, watcher and lease stay with it across a replug. */
export class Device {
  readonly file: CachedFile;
  readonly stream: Stream;
  readonly watcher: Watcher;
  readonly streamer = new StreamerTracker();
  /** What must be done before the agent stops, such as stopping motors. */
  readonly onShutdown = new Set<() => void>();
  /** Called again and again while a restart hook keeps the queue waiting. */
  readonly onRestarting = new Set<() => void>();
  /** How many clients have it open. */
  users = 0;
  orientation?: Orientation;
  label?: string;
  /** A sub-device is given the lease of its camera. */
  lease: DeviceLease;
  #instances = new Set<Device>();
  #monitor?: StreamerMonitor;
  #follower: SignalFollower;

  /** @param instanceOf Set on the instance that `open` makes for one client of a memory-to-memory device. */
  constructor(
    public plugged: PluggedDevice,
    private readonly guardControls: ControlGuard,
    readonly history: History,
    private readonly instanceOf?: Device,
  ) {
    this.file = new CachedFile(plugged);
    this.lease = instanceOf?.lease ?? new DeviceLease(this.info.id, (old, by) => this.#leaseChanged(old, by));
    const beforeStart: ControlGuard = (file) => this.#follower.beforeStart(file).then(() => guardControls(file));
    this.stream = new Stream(plugged, this.lease, beforeStart).on("state", (stream) => this.announce({ stream }));
    this.#follower = new SignalFollower(this.stream, this.file, (job) =>
      this.#writeNow(this.plugged, job, SIGNAL_AUTHOR),
    );
    const topic = instanceOf ? `${this.info.id}#${++instanceCount}` : this.info.id;
    this.watcher = new Watcher(topic, this.file, this);
    this.streamer.on("change", () => this.announce({ streamer: this.streamer.current }));
  }

  /** As last seen. */
  get info(): DeviceInfo {
    const { label } = this.instanceOf ?? this;
    return label === undefined ? this.plugged.info : { ...this.plugged.info, label };
  }

  /** The parts of its state that the agent knows without asking the driver. */
  get status(): AgentState {
    return {
      lease: this.lease.current,
      stream: this.stream.status,
      streamer: this.streamer.current,
      hasRestartHook: this.plugged.setup.restartHook !== undefined,
      orientation: this.orientation,
      followsSignal: this.#follower.isOn,
    };
  }

  /** Sets whether a streamer's start is noticed even while no client watches. An unplug ends that. */
  monitorStreamer(isWanted: boolean): void {
    if (isWanted && this.#monitor?.plugged === this.plugged) return;
    this.#monitor?.stop();
    this.#monitor = isWanted ? new StreamerMonitor(this.plugged, this.streamer) : undefined;
  }

  /** A memory-to-memory device keeps its state in the descriptor, so each of its clients gets a private instance. */
  open(): Device {
    this.users++;
    if (this.info.kind !== "codec") return this;
    const instance = new Device(this.plugged, this.guardControls, this.history, this);
    instance.file.pin(instance);
    this.#instances.add(instance);
    return instance;
  }

  /** Undoes one `open`. Call it on the device that `open` returned. */
  close(): void {
    const shared = this.instanceOf ?? this;
    shared.#instances.delete(this);
    this.file.unpin(this);
    if (--shared.users === 0 || this.instanceOf) this.file.closeIfUnused();
  }

  /** Queues a job that changes the device. */
  async write<Value>(
    job: Job<Value>,
    { client, despiteLease, by, caller, mergeKey, isUrgent }: WriteOptions = {},
  ): Promise<Value> {
    const plugged = this.plugged.requirePresent();
    if (!despiteLease) this.lease.check(client);
    const work = async () => {
      // Someone may have taken the lease while this job waited.
      if (!despiteLease) this.lease.check(client);
      return this.#writeNow(plugged, job, by, isUrgent);
    };
    return plugged.run(work, { writes: true, caller, mergeKey, isUrgent });
  }

  setLabel(label: string | undefined, by?: string): void {
    if (label === this.label) return;
    this.history.add([{ setting: "label", old: this.label ?? null, new: label ?? null }], by);
    this.label = label;
    this.announce({ device: this.info, by });
  }

  setFollowsSignal(isOn: boolean, by?: string): void {
    if (isOn === this.#follower.isOn) return;
    this.history.add([{ setting: "follow signal", old: isOn ? "off" : "on", new: isOn ? "on" : "off" }], by);
    this.#follower.isOn = isOn;
    this.announce({ followsSignal: isOn, by });
  }

  stillRestarting(): void {
    for (const listener of this.onRestarting) listener();
  }

  /** Tells everyone who watches. */
  announce(change: Change): void {
    for (const { watcher } of (this.instanceOf ?? this).#withInstances()) watcher.announce(change);
  }

  /** It has been plugged in again. */
  attach(plugged: PluggedDevice): void {
    for (const device of this.#withInstances()) device.plugged = device.file.plugged = device.stream.plugged = plugged;
  }

  /** It has answered for the first time since it was plugged in. */
  ready(): void {
    for (const { watcher } of this.#withInstances()) watcher.refresh();
  }

  /** It has been unplugged. */
  detach(): void {
    this.plugged.isGone = true;
    this.streamer.clear();
    void this.stream.fail(this.plugged.goneError());
    for (const { watcher, file } of this.#withInstances()) {
      watcher.unplugged();
      file.closeIfUnused();
    }
  }

  /** Call it from a job in the device's queue. */
  async #writeNow<Value>(plugged: PluggedDevice, job: Job<Value>, by?: string, isUrgent?: boolean): Promise<Value> {
    const changeSet = new ChangeSet(() => this.#updateWatcher(plugged));
    const noted: Job<Value> = (file) => changeSet.collect(file, job);
    try {
      return await (this.instanceOf ? this.file.use(plugged, noted) : this.#withNewFile(plugged, noted, isUrgent));
    } finally {
      this.stream.changedAt = performance.now();
      void followTravel(plugged, this.file);
      // Watchers hear before the writer's reply, so a client's watched state already holds its own change.
      await this.#updateWatcher(plugged, { by, changeSet });
      this.history.add(changeSet.changes, by);
    }
  }

  async #updateWatcher(plugged: PluggedDevice, write?: Write): Promise<void> {
    if (this.watcher.isActive)
      await this.file.use(plugged, (file) => this.watcher.update(file, write)).catch(plugged.ignoreFailure);
  }

  #leaseChanged(old: Lease | null, by?: string): void {
    const lease = this.lease.current;
    // A lease that is taken with no author has only been restored, after a restart of the agent.
    if (by || !lease) this.history.add([{ setting: "lease", old: leaseText(old), new: leaseText(lease) }], by);
    this.announce({ lease, by });
  }

  #withInstances(): Device[] {
    return [this, ...this.#instances];
  }

  /** uvcvideo makes a descriptor that has set anything the owner, and locks other programs out until it closes. */
  async #withNewFile<Value>(plugged: PluggedDevice, job: Job<Value>, isUrgent?: boolean): Promise<Value> {
    let isPaused = false;
    const pauseStream = async () => {
      const wasRunning = await this.stream.pause();
      isPaused ||= wasRunning;
      return wasRunning;
    };
    const file = await plugged.open({ pauseStream, isUrgent });
    try {
      return await job(file);
    } finally {
      await file.kernelFile.close();
      if (isPaused) this.stream.resume();
    }
  }
}
