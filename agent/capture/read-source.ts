import type { Format } from "../../protocol/model/modes.ts";
import { kernelError } from "../ioctl/errno.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import type { TakenFrame } from "../kernel/frame-ring.ts";
import { type FrameListener, type FrameSource, WAIT_MS } from "./frame-source.ts";

/** Streams with read(), which has neither sequence numbers nor the driver's timestamps. */
export class ReadSource implements FrameSource {
  readonly planeStarts = [0];
  #first?: TakenFrame;
  #isInterrupted = false;

  constructor(
    private readonly file: VideoFile,
    readonly format: Format,
  ) {}

  /** The first read starts the stream, and tells if the device is busy. */
  async start(): Promise<void> {
    this.#first = await this.#read(0);
  }

  async deliver(listener: FrameListener): Promise<void> {
    while (!this.#isInterrupted) {
      const frame = await (this.#first ?? this.#read(WAIT_MS));
      this.#first = undefined;
      if (frame) listener.frame(frame);
    }
  }

  wantBytes(): void {}

  async interrupt(): Promise<void> {
    this.#isInterrupted = true;
  }

  async release(): Promise<void> {}

  async #read(waitMs: number): Promise<TakenFrame | undefined> {
    const { data, errno } = await this.file.kernelFile.read(this.format.planes[0]?.sizeImage ?? 0, waitMs);
    this.file.progress(errno);
    if (errno === "EAGAIN") return undefined;
    if (errno || data.length === 0) throw kernelError(this.file.info.path, "read", errno ?? "EIO");
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
    const { field } = this.format;
    return { sequence: null, timestamp: 0, field, flagged: false, lengths: [data.length], bytes, release() {} };
  }
}
