import { EventType } from "../../codec-as/constants.ts";
import type { StreamState, StreamStatus } from "../../protocol/model/pictures.ts";
import { catalogueControls } from "../camera/controls/catalogue.ts";
import { type FileOwner, VideoFile } from "../ioctl/video-file.ts";
import type { KernelFile } from "../kernel/kernel.ts";
import type { FrameSource } from "./frame-source.ts";
import { BUFFERS } from "./mmap-source.ts";
import { Pump, type PumpOwner } from "./pump.ts";
import { startSource } from "./start.ts";
import { modeOf } from "./stream-mode.ts";

export interface StreamHooks {
  /** Called before a stream starts. What it returns is called after, and tells whether it changed the picture. */
  starting(file: VideoFile): Promise<() => Promise<boolean>>;
  countFrame(outcome: string): void;
  stateChanged(id: string, status: StreamStatus, before: StreamState): void;
}

/** A device, for as long as it stays plugged in. */
export interface StreamNode extends FileOwner {
  readonly streams: StreamHooks;
  openToStream(): Promise<KernelFile>;
  /** Runs a job in the device's queue. */
  run<Value>(work: () => Promise<Value>, options?: { mergeKey?: string }): Promise<Value>;
}

/** A stream from its STREAMON to its STREAMOFF, with the descriptor that it has to itself. */
export class Run {
  #isSubscribed = false;

  private constructor(
    readonly plugged: StreamNode,
    private readonly kernelFile: KernelFile,
    readonly pump: Pump,
  ) {}

  /** For a job in the device's queue. */
  static async start(plugged: StreamNode, owner: PumpOwner): Promise<Run> {
    // Frames that keep coming must not hide a control call that hangs.
    let isStarting = true;
    const progress = (errno?: string) => (isStarting || errno === "ENODEV") && plugged.progress(errno);
    const file = new VideoFile(plugged, await plugged.openToStream(), { progress });
    let source: FrameSource | undefined;
    try {
      const started = await plugged.streams.starting(file);
      source = await startSource(file);
      const staleFrames = (await started()) ? BUFFERS : 0;
      const mode = await modeOf(file, source);
      isStarting = false;
      return new Run(plugged, file.kernelFile, new Pump(source, mode, staleFrames, owner));
    } catch (error) {
      await source?.release();
      await file.kernelFile.close();
      throw error;
    }
  }

  /** The stream's descriptor, for another job in the queue. */
  lendFile(): VideoFile {
    return new VideoFile(this.plugged, this.kernelFile);
  }

  /** For a job in the queue. From then on, the pump also hears of what other programs set. */
  async subscribe(): Promise<void> {
    if (this.#isSubscribed) return;
    this.#isSubscribed = true;
    const file = this.lendFile();
    for (const { id } of await catalogueControls(file))
      await file.call("VIDIOC_SUBSCRIBE_EVENT", { type: EventType.CTRL, id }).catch(() => {});
  }

  async stop(): Promise<void> {
    await this.pump.stop().catch(() => {});
    await this.kernelFile.close();
  }
}
