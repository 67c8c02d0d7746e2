import type { Format } from "../../protocol/model/modes.ts";
import type { TakenFrame } from "../kernel/kernel.ts";
import { kernelError } from "../open-node/errno.ts";
import type { VideoFile } from "../open-node/video-file.ts";
import { type FrameSource, WAIT_MS } from "./frame-source.ts";

/** Streams with read(), which has neither sequence numbers nor the driver's timestamps. */
export class ReadSource implements FrameSource {
  #first?: TakenFrame;

  constructor(
    private readonly file: VideoFile,
    readonly format: Format,
  ) {}

  /** The first read starts the stream, and tells if the device is busy. */
  async start(): Promise<void> {
    this.#first = await this.#read(0);
  }

  async next(): Promise<TakenFrame | undefined> {
    const first = this.#first;
    this.#first = undefined;
    return first ?? this.#read(WAIT_MS);
  }

  async interrupt(): Promise<void> {}

  async release(): Promise<void> {}

  async #read(waitMs: number): Promise<TakenFrame | undefined> {
    const { data, errno } = await this.file.kernelFile.read(this.format.planes[0]?.sizeImage ?? 0, waitMs);
    this.file.progress(errno);
    if (errno === "EAGAIN") return undefined;
    if (errno || data.length === 0) throw kernelError(this.file.info.path, "read", errno ?? "EIO");
    return { sequence: null, timestamp: 0, flagged: false, lengths: [data.length], bytes: data };
  }
}
