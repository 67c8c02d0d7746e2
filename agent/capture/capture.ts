import type { KernelFile } from "../kernel/kernel.ts";
import { type FileOwner, VideoFile } from "../open-node/video-file.ts";
import { BUFFERS } from "./mmap-source.ts";
import { type Consumer, Pump } from "./pump.ts";
import { startSource } from "./start.ts";

export interface StreamHooks {
  /** Called before a stream starts. What it returns is called after, and tells whether it changed the picture. */
  starting(file: VideoFile): Promise<() => Promise<boolean>>;
  countFrame(outcome: string): void;
}

/** A device, for as long as it stays plugged in. */
export interface StreamNode extends FileOwner {
  readonly streams: StreamHooks;
  open(): Promise<KernelFile>;
  /** Runs a job in the device's queue. */
  run<Value>(work: () => Promise<Value>, options?: { mergeKey?: string }): Promise<Value>;
}

/** What a capture needs of the device that it belongs to. */
export interface CaptureOwner {
  readonly plugged: StreamNode | undefined;
  requirePlugged(): StreamNode;
  readonly lease: { check(client: object | undefined): void };
}

/** A device's one stream. It runs while anyone consumes it, and starts and stops in the device's queue. */
export class Capture {
  #consumers = new Set<Consumer>();
  #running?: { pump: Pump; file: VideoFile; plugged: StreamNode };

  #stopped = Promise.resolve();

  constructor(private readonly device: CaptureOwner) {}

  get active(): boolean {
    return this.#consumers.size > 0;
  }

  /** A failure to start, or a later one, goes to the consumer, which is then dropped. Nothing retries. */
  add(consumer: Consumer, client: object | undefined): void {
    const plugged = this.device.requirePlugged();
    // Starting would take the camera from a lease holder's own programs; joining takes nothing.
    if (!this.active) this.device.lease.check(client);
    this.#consumers.add(consumer);
    if (!this.#running) this.resume(plugged);
  }

  /** Resolves when the device is free again, if this was the last consumer. */
  async remove(consumer: Consumer): Promise<void> {
    if (this.#consumers.delete(consumer) && !this.active) await this.#stopSoon();
  }

  /** For a job in the queue that needs the stream out of its way. Returns whether it was running. */
  async pause(): Promise<boolean> {
    const running = this.#running;
    this.#running = undefined;
    if (running)
      this.#stopped = running.pump
        .stop()
        .catch(() => {})
        .then(() => running.file.kernelFile.close());
    await this.#stopped;
    running?.plugged.progress();
    return running !== undefined;
  }

  /** It waits its turn, so a run of changes costs one restart. */
  resume(plugged: StreamNode): void {
    if (this.active)
      plugged
        .run(() => this.#start(plugged), { mergeKey: "capture" })
        .catch((error) => plugged === this.device.plugged && this.fail(error));
  }

  fail(error: unknown): void {
    const consumers = [...this.#consumers];
    this.#consumers.clear();
    for (const consumer of consumers) consumer.fail(error);
    void this.#stopSoon();
  }

  async #stopSoon(): Promise<void> {
    const plugged = this.#running?.plugged ?? this.device.plugged;
    const stop = async () => !this.active && this.pause();
    // A hung or swamped device refuses the job; the stream is then stopped as soon as the driver lets it be.
    await plugged?.run(stop).catch(() => void stop());
  }

  async #start(plugged: StreamNode): Promise<void> {
    if (this.#running?.plugged !== plugged) await this.pause();
    if (this.#running || !this.active) return;
    // Frames that keep coming must not hide a control call that hangs.
    let isStarting = true;
    const progress = (errno?: string) => (isStarting || errno === "ENODEV") && plugged.progress(errno);
    const file = new VideoFile(plugged, await plugged.open(), { progress });
    try {
      const started = await plugged.streams.starting(file);
      const source = await startSource(file);
      const staleFrames = (await started()) ? BUFFERS : 0;
      isStarting = false;
      const pump = new Pump(source, this.#consumers, staleFrames, plugged.streams.countFrame, (error) => {
        void this.pause();
        this.fail(error);
      });
      this.#running = { pump, file, plugged };
    } catch (error) {
      await file.kernelFile.close();
      throw error;
    }
    // Those who waited may have given up meanwhile.
    if (!this.active) await this.pause();
    for (const consumer of this.#consumers) consumer.restarted?.();
  }
}
