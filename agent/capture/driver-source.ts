import { Cap, EventType, Memory } from "../../codec-as/constants.ts";
import { V4l2Error } from "../../protocol/errors.ts";
import type { Format } from "../../protocol/model/modes.ts";
import { catalogueControls } from "../camera/controls/catalogue.ts";
import { readFormat } from "../camera/formats.ts";
import { kernelError } from "../ioctl/errno.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { bufferLayoutOf, exchangeBuffer } from "../kernel/buffers.ts";
import { FrameRing, planeStartsOf, type TakenFrame } from "../kernel/frame-ring.ts";
import { EVENT, type Mapping, type Refusal } from "../kernel/kernel.ts";
import type { StreamMode } from "../pictures/captured-frame.ts";
import { JpegCheck } from "../pictures/jpeg-check.ts";
import { rawLayoutOf } from "../pictures/raw-layout.ts";
import type { PluggedDevice } from "../plugged/plugged-device.ts";
import { adviseFormat, diagnoseSilence, explainFailedStart, JPEG_FORMATS } from "./diagnose.ts";
import type { FrameSource, SilenceCause } from "./frame-source.ts";

export const BUFFERS = 4;
/** How long a wait for a frame may delay a stop. */
const WAIT_MS = 500;

/** Frames from the camera's driver, through mapped buffers or else through read(). */
export class DriverSource implements FrameSource {
  mode: StreamMode;
  #type: number;
  #mappings: Mapping[][] = [];
  /** A device that offers only read() has no ring. */
  #ring?: FrameRing;
  #firstRead?: TakenFrame;
  #delivering?: Promise<void>;
  #isStopped = false;
  #watchesControls = false;

  private constructor(
    private readonly plugged: PluggedDevice,
    private readonly file: VideoFile,
    private readonly format: Format,
  ) {
    this.#type = file.bufferType("capture");
    this.mode = { format, planeStarts: [0], startedAt: performance.now() };
  }

  /** Starts streaming in the device's current mode. The source then owns the file, unless this fails. */
  static async start(plugged: PluggedDevice, file: VideoFile): Promise<DriverSource> {
    const { path, kind, queues, deviceCaps } = file.info;
    if (kind !== "camera" && !(kind === "other" && queues.includes("capture")))
      throw new V4l2Error("UNSUPPORTED", `${path} is not a camera, so it has no frames of its own.`);
    const format = await readFormat(file, "capture");
    if (!format)
      throw new V4l2Error(
        "NO_FORMAT",
        `${path} has no format yet. A loopback device gets one when its producer starts.`,
      );
    const source = new DriverSource(plugged, file, format);
    try {
      if (!(deviceCaps & Cap.STREAMING && (await source.#startMapped()))) await source.#startReading();
      source.mode = { ...source.mode, ...(await source.#pictureMethod()) };
      plugged.hasOwnStream = true;
      return source;
    } catch (error) {
      await source.#unmap();
      throw await explainFailedStart(file, format, error);
    }
  }

  deliver(onFrame: (frame: TakenFrame) => void, onControlChange: () => void): Promise<void> {
    this.#delivering = this.#ring ? this.#dequeueAll(this.#ring, onFrame, onControlChange) : this.#readAll(onFrame);
    return this.#delivering;
  }

  /** A JPEG's bytes are always needed, since only they show whether it was cut short. */
  wantBytes(isWanted: boolean): void {
    this.#ring?.wantBytes(isWanted || this.mode.jpegs !== undefined);
  }

  async watchControls(): Promise<void> {
    if (this.#watchesControls) return;
    this.#watchesControls = true;
    const file = this.plugged.wrap(this.file.kernelFile);
    for (const { id } of await catalogueControls(file))
      await file.call("VIDIOC_SUBSCRIBE_EVENT", { type: EventType.CTRL, id }).catch(this.plugged.ignoreFailure);
  }

  diagnoseSilence(): Promise<SilenceCause> {
    return diagnoseSilence(this.plugged.wrap(this.file.kernelFile));
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#ring?.close();
    // An unplugged device refuses this, and has ended the wait for a frame already.
    if (this.#ring) await this.file.call("VIDIOC_STREAMOFF", { value: this.#type }).catch(this.plugged.ignoreFailure);
    await this.#delivering?.catch(this.plugged.ignoreFailure);
    await this.#unmap().catch(this.plugged.ignoreFailure);
    await this.file.kernelFile.close();
    this.plugged.hasOwnStream = false;
  }

  /** Returns false if the driver has no buffers to map. */
  async #startMapped(): Promise<boolean> {
    const { file } = this;
    const granted = await file.optional("VIDIOC_REQBUFS", { type: this.#type, memory: Memory.MMAP, count: BUFFERS });
    if (!granted?.count) return false;
    for (let index = 0; index < granted.count; index++) {
      const mappings: Mapping[] = [];
      this.#mappings.push(mappings);
      for (const { mem_offset, length } of await this.#callOnBuffer("VIDIOC_QUERYBUF", index))
        mappings.push(await file.map(mem_offset, length));
      await this.#callOnBuffer("VIDIOC_QBUF", index);
    }
    await file.call("VIDIOC_STREAMON", { value: this.#type });
    this.mode.planeStarts = planeStartsOf(this.#mappings);
    this.#ring = new FrameRing(this.#mappings);
    this.#ring.wantBytes(true);
    return true;
  }

  /** Returns the buffer's planes. */
  async #callOnBuffer(call: "VIDIOC_QUERYBUF" | "VIDIOC_QBUF", index: number) {
    const reply = await exchangeBuffer(this.file.codec, this.file.kernelFile, call, this.#type, index);
    return reply.buffer ? reply.planes : this.#fail(reply);
  }

  async #dequeueAll(ring: FrameRing, onFrame: (frame: TakenFrame) => void, onEvent: () => void): Promise<void> {
    const layout = bufferLayoutOf(this.file.codec, this.#type);
    const refusal = await this.file.kernelFile.moveFrames(
      { layout, mappings: this.#mappings, ring: ring.memory, waitMs: WAIT_MS },
      (slot) => (slot === EVENT ? onEvent() : onFrame(ring.take(slot))),
    );
    if (refusal) this.#fail(refusal);
  }

  async #unmap(): Promise<void> {
    for (const mapping of this.#mappings.splice(0).flat()) await this.file.kernelFile.unmap(mapping);
  }

  /** The first read starts the stream, and so shows whether the device is busy. */
  async #startReading(): Promise<void> {
    const { path, deviceCaps } = this.file.info;
    if (!(deviceCaps & Cap.READWRITE))
      throw new V4l2Error("UNSUPPORTED", `${path} offers neither mapped buffers nor read().`);
    this.#firstRead = await this.#read(0);
  }

  async #readAll(onFrame: (frame: TakenFrame) => void): Promise<void> {
    for (let frame = await this.#firstRead; !this.#isStopped; frame = await this.#read(WAIT_MS))
      if (frame) onFrame(frame);
  }

  /** read() gives neither sequence numbers nor the driver's timestamps. */
  async #read(waitMs: number): Promise<TakenFrame | undefined> {
    const { field, planes } = this.format;
    const { data, errno } = await this.file.kernelFile.read(planes[0]?.sizeImage ?? 0, waitMs);
    if (errno === "EAGAIN") return undefined;
    if (errno || data.length === 0) this.#fail({ call: "read", errno: errno ?? "EIO" });
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
    return { sequence: null, timestamp: 0, field, flagged: false, lengths: [data.length], bytes, release() {} };
  }

  async #pictureMethod(): Promise<Partial<StreamMode>> {
    const { file, format } = this;
    if (JPEG_FORMATS.includes(format.format)) return { jpegs: await JpegCheck.create() };
    const layout = rawLayoutOf({ ...format, isGreyFull: file.traits.isGreyFull }, this.mode.planeStarts);
    return layout ? { layout } : { noPicture: await adviseFormat(file, format.format) };
  }

  #fail({ call, errno }: Refusal): never {
    this.file.progress(errno);
    throw kernelError(this.file.info.path, call, errno);
  }
}
