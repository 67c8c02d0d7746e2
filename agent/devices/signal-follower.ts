import type { StreamStatus } from "../../protocol/model/pictures.ts";
import type { DigitalSignal, Timings } from "../../protocol/model/source.ts";
import { applySettings } from "../apply/apply.ts";
import { readSignal } from "../camera/signal.ts";
import { readTimings } from "../camera/timings.ts";
import type { Stream } from "../capture/stream.ts";
import { equal } from "../common/equal.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { CachedFile, Job } from "../plugged/cached-file.ts";

/** Not every receiver passes a bridge's events on to its video node, so the signal is polled. */
const POLL_MS = 500;

/** Runs a job that changes the device. It is called from a job in the device's queue. */
type WriteNow = (job: Job<unknown>) => Promise<unknown>;

/**
 * Sets a digital input to the timings of its signal, whenever the agent's own stream starts or runs. Under a lease that
 * stream runs only for the holder, so nobody else can cause such a change.
 */
export class SignalFollower {
  isOn = true;
  #timer?: NodeJS.Timeout;
  #isQueued = false;
  /** A signal and the timings that were left after following it. If they still differ, trying again would not help. */
  #tried?: unknown;
  /** Where the stream is after an interruption of its signal, until a frame shows that it has recovered. */
  #interruption?: "lost" | "back";

  constructor(
    private readonly stream: Stream,
    private readonly file: CachedFile,
    private readonly writeNow: WriteNow,
  ) {
    stream.hasNewSignal = () => this.#hasNewSignal();
    stream.on("frame", () => (this.#interruption = undefined));
    stream.on("state", ({ state }: StreamStatus) => state === "idle" && this.#stop());
  }

  /** Call it from the job that starts the stream, with the stream's descriptor. */
  async beforeStart(file: VideoFile): Promise<void> {
    this.#stopPolling();
    this.#interruption = undefined;
    const signal = await readSignal(file);
    if (!signal || (await this.stream.plugged.isBusy(file))) return;
    await this.#follow(file, signal);
    if (this.stream.status.state !== "idle") this.#timer = setInterval(() => this.#poll(), POLL_MS).unref();
  }

  #stopPolling(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #stop(): void {
    this.#stopPolling();
    this.#tried = undefined;
  }

  async #hasNewSignal(): Promise<boolean> {
    if (!this.#timer) return false;
    const look = async (file: VideoFile) => this.#timingsToTake(file, await readSignal(file));
    return (await this.file.read(look).catch(this.stream.plugged.ignoreFailure)) !== undefined;
  }

  #poll(): void {
    const { plugged } = this.stream;
    if (this.#isQueued) return;
    this.#isQueued = true;
    // A poll has a merge key so that slider writes can merge across it.
    this.file
      .read((file) => this.#check(file), { mergeKey: "signal" })
      .catch(plugged.ignoreFailure)
      .finally(() => (this.#isQueued = false));
  }

  async #check(file: VideoFile): Promise<void> {
    const signal = this.stream.plugged.hasOwnStream ? await readSignal(file) : null;
    if (!signal) return;
    if (!signal.timings || signal.differs) {
      this.#interruption = "lost";
      await this.#follow(file, signal);
    } else if (this.#interruption === "lost") this.#interruption = "back";
    // A TC358743 turns its output off with the signal, and only a new start turns it on again.
    else if (this.#interruption === "back" && (await this.stream.pause())) this.stream.resume();
  }

  async #timingsToTake(file: VideoFile, signal: DigitalSignal | null): Promise<Timings | undefined> {
    if (!this.isOn || !signal?.timings || !signal.differs) return undefined;
    return equal(this.#tried, [signal.timings.name, (await readTimings(file))?.name]) ? undefined : signal.timings;
  }

  async #follow(file: VideoFile, signal: DigitalSignal): Promise<void> {
    const timings = await this.#timingsToTake(file, signal);
    if (!timings) return;
    const write = (own: VideoFile) => applySettings({ file: own, queue: "capture" }, { timings: timings.bt }, {});
    // If the driver refuses, the stream goes on as it is, and a silence names the difference.
    await this.writeNow(write).catch(this.stream.plugged.ignoreFailure);
    file.beginJob();
    this.#tried = [timings.name, (await readTimings(file))?.name];
  }
}
