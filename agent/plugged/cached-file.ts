import type { VideoFile } from "../ioctl/video-file.ts";
import type { PluggedDevice } from "./plugged-device.ts";
import type { JobOptions } from "./queue.ts";

/** Calls come in bursts, and opening a USB camera wakes it, so the descriptor outlives a job by this much. */
const LINGER_MS = 100;

export type Job<Value> = (file: VideoFile) => Promise<Value>;

/** A descriptor that jobs share. It opens when one needs it, and closes soon after the last unless it is pinned. */
export class CachedFile {
  #open?: { file: VideoFile; plugged: PluggedDevice; losses: number };
  #isInUse = false;
  #pins = new Set<object>();
  #linger = setTimeout(() => this.closeIfUnused(), LINGER_MS).unref();

  constructor(public plugged: PluggedDevice) {}

  /** Queues a job that changes nothing. */
  read<Value>(job: Job<Value>, options?: JobOptions): Promise<Value> {
    const { plugged } = this;
    return plugged.run(() => this.use(plugged, job), options);
  }

  /** Runs a job now. Call it from a job in the device's queue. */
  async use<Value>(plugged: PluggedDevice, job: Job<Value>): Promise<Value> {
    if (this.#isStale()) await this.#close();
    this.#isInUse = true;
    try {
      this.#open ??= { file: await plugged.open(), plugged, losses: plugged.losses };
      this.#open.file.beginJob();
      return await job(this.#open.file);
    } finally {
      this.#isInUse = false;
      // A descriptor on a dead node makes the camera come back under another number, and one on a loopback keeps the
      // last producer's format in place.
      if (this.#isStale() || this.#open?.file.traits.changesRole) await this.#close();
      this.#linger.refresh();
    }
  }

  /** Keeps the descriptor open between jobs, until `unpin` is called with the same owner. */
  pin(owner: object): void {
    this.#pins.add(owner);
  }

  unpin(owner: object): void {
    this.#pins.delete(owner);
    this.#linger.refresh();
  }

  closeIfUnused(): void {
    if (!this.#isInUse && (this.#pins.size === 0 || this.#isStale())) void this.#close();
  }

  #isStale(): boolean {
    if (!this.#open) return false;
    const { file, plugged, losses } = this.#open;
    return plugged.isGone || losses !== plugged.losses || file.info !== plugged.info;
  }

  async #close(): Promise<void> {
    const file = this.#open?.file;
    this.#open = undefined;
    await file?.kernelFile.close();
  }
}
