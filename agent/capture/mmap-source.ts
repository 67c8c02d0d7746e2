import { Memory } from "../../codec-as/constants.ts";
import type { Format } from "../../protocol/model/modes.ts";
import { kernelError } from "../ioctl/errno.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { bufferLayoutOf, exchangeBuffer } from "../kernel/buffers.ts";
import { FrameRing, planeStartsOf } from "../kernel/frame-ring.ts";
import { EVENT, type Mapping, type Refusal } from "../kernel/kernel.ts";
import { type FrameListener, type FrameSource, WAIT_MS } from "./frame-source.ts";

export const BUFFERS = 4;

/** Streams through buffers that the driver allocates and the agent maps. */
export class MmapSource implements FrameSource {
  #type: number;
  #mappings: Mapping[][] = [];
  #ring?: FrameRing;

  constructor(
    private readonly file: VideoFile,
    readonly format: Format,
  ) {
    this.#type = file.bufferType("capture");
  }

  /** false if the driver has no such buffers. */
  async start(): Promise<boolean> {
    const granted = await this.file.optional("VIDIOC_REQBUFS", {
      type: this.#type,
      memory: Memory.MMAP,
      count: BUFFERS,
    });
    if (!granted?.count) return false;
    for (let index = 0; index < granted.count; index++) {
      const mappings: Mapping[] = [];
      this.#mappings.push(mappings);
      for (const { mem_offset, length } of await this.#planesAfter("VIDIOC_QUERYBUF", index))
        mappings.push(await this.file.map(mem_offset, length));
      await this.#planesAfter("VIDIOC_QBUF", index);
    }
    await this.file.call("VIDIOC_STREAMON", { value: this.#type });
    return true;
  }

  get planeStarts(): number[] {
    return planeStartsOf(this.#mappings);
  }

  async deliver(listener: FrameListener): Promise<void> {
    const ring = new FrameRing(this.#mappings);
    this.#ring = ring;
    ring.wantBytes(true);
    const layout = bufferLayoutOf(this.file.codec, this.#type);
    const refusal = await this.file.kernelFile.moveFrames(
      { layout, mappings: this.#mappings, ring: ring.memory, waitMs: WAIT_MS },
      (slot) => (slot === EVENT ? listener.event() : listener.frame(ring.take(slot))),
    );
    if (refusal) this.#fail(refusal);
  }

  wantBytes(isWanted: boolean): void {
    this.#ring?.wantBytes(isWanted);
  }

  async interrupt(): Promise<void> {
    this.#ring?.close();
    await this.file.call("VIDIOC_STREAMOFF", { value: this.#type });
  }

  async release(): Promise<void> {
    for (const mapping of this.#mappings.splice(0).flat()) await this.file.kernelFile.unmap(mapping);
  }

  async #planesAfter(call: "VIDIOC_QUERYBUF" | "VIDIOC_QBUF", index: number) {
    const reply = await exchangeBuffer(this.file.codec, this.file.kernelFile, call, this.#type, index);
    return reply.buffer ? reply.planes : this.#fail(reply);
  }

  #fail({ call, errno }: Refusal): never {
    this.file.progress(errno);
    throw kernelError(this.file.info.path, call, errno);
  }
}
