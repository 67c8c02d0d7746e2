import type { Capture } from "../capture/capture.ts";
import { VideoFile } from "../ioctl/video-file.ts";
import type { LeaseSlot } from "./lease.ts";
import type { PluggedDevice } from "./plugged-device.ts";
import type { JobOptions } from "./queue.ts";
import { followTravel } from "./travel.ts";
import { Watcher } from "./watcher.ts";

/** Calls come in bursts, and opening a USB camera wakes it, so a descriptor outlives a read by this much. */
const LINGER_MS = 100;

export type Job<Value> = (file: VideoFile) => Promise<Value>;

export interface WriteOptions {
  /** Who writes, for the lease. */
  client?: object;
  /** For the agent's own writes: restoring a default, and stopping a motor. */
  despiteLease?: boolean;
  mergeKey?: string;
  isUrgent?: boolean;
}

/** What a context needs of the device that it belongs to. */
export interface ContextOwner {
  readonly plugged: PluggedDevice | undefined;
  requirePlugged(): PluggedDevice;
  readonly lease: LeaseSlot;
  readonly capture: Capture;
}

/** Runs jobs on a device, and decides which descriptor each gets and how long that lives. */
export class DeviceContext {
  readonly watcher: Watcher = new Watcher(this);
  users = 0;
  #kept?: { file: VideoFile; plugged: PluggedDevice; losses: number };
  #reading = false;
  #linger = setTimeout(() => this.#tidy(), LINGER_MS).unref();

  /**
   * @param topic Names this context in change events.
   * @param isPrivate The device's state lives in the descriptor, so one serves for everything and stays open.
   */
  constructor(
    readonly device: ContextOwner,
    readonly topic: string,
    readonly isPrivate: boolean,
  ) {}

  async read<Value>(job: Job<Value>, options?: Pick<JobOptions, "mergeKey" | "isViewers">): Promise<Value> {
    const plugged = this.device.requirePlugged();
    return plugged.run(() => this.#withKept(plugged, job), options);
  }

  async write<Value>(job: Job<Value>, { client, despiteLease, mergeKey, isUrgent }: WriteOptions = {}): Promise<Value> {
    const plugged = this.device.requirePlugged();
    if (!despiteLease) this.device.lease.check(client);
    const work = async () => {
      // Someone may have taken the lease while this waited.
      if (!despiteLease) this.device.lease.check(client);
      try {
        return await (this.isPrivate ? this.#withKept(plugged, job) : this.#withFresh(plugged, job, isUrgent));
      } finally {
        this.device.capture.settingsChanged();
        void followTravel(plugged, (check) => this.read(check, { mergeKey: "travel" }));
        // Watchers hear before the writer's reply, so a client's watched state already holds its own change.
        if (this.watcher.active) await this.#withKept(plugged, (file) => this.watcher.update(file)).catch(() => {});
      }
    };
    return plugged.run(work, { writes: true, mergeKey, isUrgent });
  }

  /** uvcvideo makes a descriptor that has set anything the owner, and locks other programs out until it closes. */
  async #withFresh<Value>(plugged: PluggedDevice, job: Job<Value>, isUrgent?: boolean): Promise<Value> {
    const { capture } = this.device;
    let paused = false;
    const pauseStream = async () => {
      const wasRunning = await capture.pause();
      paused ||= wasRunning;
      return wasRunning;
    };
    const file = new VideoFile(plugged, await plugged.open(), { pauseStream, isUrgent });
    try {
      return await job(file);
    } finally {
      await file.kernelFile.close();
      if (paused) capture.resume(plugged);
      this.rest();
    }
  }

  async #withKept<Value>(plugged: PluggedDevice, job: Job<Value>): Promise<Value> {
    if (this.#kept && this.#isDead(this.#kept)) await this.#drop();
    this.#reading = true;
    try {
      this.#kept ??= { file: new VideoFile(plugged, await plugged.open()), plugged, losses: plugged.losses };
      this.#kept.file.beginJob();
      return await job(this.#kept.file);
    } finally {
      this.#reading = false;
      // A descriptor on a dead node makes the camera come back under another number, and one on a loopback pins
      // the last producer's format.
      if (this.#kept && (this.users === 0 || this.#isDead(this.#kept) || this.#kept.file.traits.changesRole))
        await this.#drop();
      this.rest();
    }
  }

  #isDead({ plugged, losses }: { plugged: PluggedDevice; losses: number }): boolean {
    return plugged !== this.device.plugged || losses !== plugged.losses;
  }

  /** Lets go of the descriptor soon, unless something still needs it. */
  rest(): void {
    this.#linger.refresh();
  }

  #tidy(): void {
    if (!this.#kept || this.#reading) return;
    const isNeeded = this.users > 0 && (this.isPrivate || this.watcher.active);
    if (!isNeeded || this.#isDead(this.#kept)) void this.#drop();
  }

  async #drop(): Promise<void> {
    const file = this.#kept?.file;
    this.#kept = undefined;
    await file?.kernelFile.close();
  }

  unplugged(): void {
    this.watcher.unplugged();
    this.#tidy();
  }

  close(): void {
    this.#tidy();
  }
}
