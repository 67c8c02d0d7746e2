import { BufFlag, Memory } from "../../codec-as/constants.ts";
import type { Format } from "../../protocol/model.ts";
import { hasErrno } from "../devices/errno.ts";
import type { VideoFile } from "../devices/video-file.ts";
import type { Mapping } from "../kernel/kernel.ts";
import { type FrameSource, type RawFrame, secondsNow, WAIT_MS } from "./frame-source.ts";

export const BUFFERS = 4;
const MAX_PLANES = 8;

/** Streams through buffers that the driver allocates and the agent maps. */
export class MmapSource implements FrameSource {
  #type: number;
  #mappings: Mapping[][] = [];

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
      for (const { offset, length } of (await this.#exchange("VIDIOC_QUERYBUF", index)).planes)
        mappings.push(await this.file.map(offset, length));
      await this.#exchange("VIDIOC_QBUF", index);
    }
    await this.file.call("VIDIOC_STREAMON", { value: this.#type });
    return true;
  }

  async next(): Promise<RawFrame | undefined> {
    await this.file.kernelFile.waitForFrame(WAIT_MS);
    const dequeued = await this.#exchange("VIDIOC_DQBUF", 0).catch((error) =>
      hasErrno(error, ["EAGAIN"]) ? undefined : Promise.reject(error),
    );
    if (!dequeued) return undefined;
    const { buffer, planes } = dequeued;
    const mappings = this.#mappings[buffer.index] ?? [];
    return {
      sequence: buffer.sequence,
      timestamp: Number(buffer.timestamp.tv_sec) + Number(buffer.timestamp.tv_usec) / 1e6 || secondsNow(),
      flagged: (buffer.flags & BufFlag.ERROR) !== 0,
      // What a driver reports is never trusted beyond the mapping.
      lengths: mappings.map(({ length }, plane) =>
        Math.max(0, Math.min(planes[plane]?.used ?? 0, length) - (planes[plane]?.start ?? 0)),
      ),
      copy: (lengths) =>
        this.file.kernelFile.copy(
          mappings.map((mapping, plane) => ({
            mapping,
            start: planes[plane]?.start ?? 0,
            length: lengths[plane] ?? 0,
          })),
        ),
      release: async () => void (await this.#exchange("VIDIOC_QBUF", buffer.index)),
    };
  }

  async interrupt(): Promise<void> {
    await this.file.call("VIDIOC_STREAMOFF", { value: this.#type });
  }

  async release(): Promise<void> {
    for (const mapping of this.#mappings.splice(0).flat()) await this.file.kernelFile.unmap(mapping);
  }

  /** A buffer call, with single-planar buffers shown as one plane. */
  async #exchange(name: "VIDIOC_QUERYBUF" | "VIDIOC_QBUF" | "VIDIOC_DQBUF", index: number) {
    const { v4l2_buffer: header, v4l2_plane: plane } = this.file.codec.structs;
    const request = { index, type: this.#type, memory: Memory.MMAP };
    if (!this.file.info.multiplanar) {
      const buffer = await this.file.call(name, request);
      return { buffer, planes: [{ offset: buffer.offset, length: buffer.length, used: buffer.bytesused, start: 0 }] };
    }
    const memory = new Uint8Array(header.size + MAX_PLANES * plane.size);
    header.encode({ ...request, planes: header.size, length: MAX_PLANES }, memory.subarray(0, header.size));
    const reply = await this.file.raw(name, memory, [header.offsetOf("planes")]);
    const buffer = header.decode(reply.subarray(0, header.size));
    const planes = Array.from({ length: Math.min(buffer.length, MAX_PLANES) }, (_, number) => {
      const { mem_offset, length, bytesused, data_offset } = plane.decode(
        reply.subarray(header.size + number * plane.size).subarray(0, plane.size),
      );
      return { offset: mem_offset, length, used: bytesused, start: data_offset };
    });
    return { buffer, planes };
  }
}
