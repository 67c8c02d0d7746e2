import type { Format } from "../../protocol/model.ts";
import { kernelError } from "../devices/errno.ts";
import type { VideoFile } from "../devices/video-file.ts";
import { type FrameSource, type RawFrame, secondsNow, WAIT_MS } from "./frame-source.ts";

/** Streams with read(), which has neither sequence numbers nor the driver's timestamps. */
export class ReadSource implements FrameSource {
  #first?: RawFrame;

  constructor(
    private readonly file: VideoFile,
    readonly format: Format,
  ) {}

  /** The first read starts the stream, and tells if the device is busy. */
  async start(): Promise<void> {
    this.#first = await this.#read();
  }

  async next(): Promise<RawFrame | undefined> {
    const first = this.#first;
    this.#first = undefined;
    if (first) return first;
    await this.file.kernelFile.waitForFrame(WAIT_MS);
    return this.#read();
  }

  async interrupt(): Promise<void> {}

  async release(): Promise<void> {}

  async #read(): Promise<RawFrame | undefined> {
    const { data, errno } = await this.file.kernelFile.read(this.format.planes[0]?.sizeImage ?? 0);
    this.file.owner.progress(errno);
    if (errno === "EAGAIN") return undefined;
    if (errno || data.length === 0) throw kernelError(this.file.info.path, "read", errno ?? "EIO");
    return {
      sequence: null,
      timestamp: secondsNow(),
      flagged: false,
      lengths: [data.length],
      copy: async () => data,
      release: async () => {},
    };
  }
}
