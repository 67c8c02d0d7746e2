import { BufType, Cid, Exposure } from "../../../codec-as/constants.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import { timerDelay } from "../../../protocol/wire/timer-delay.ts";
import type { Controls } from "./controls.ts";
import { type Call, type Driver, entryAt, type Handlers, type OpenFile, refuse } from "./driver.ts";
import { barsImager, type Imager } from "./picture.ts";
import { planesOf, type Stream } from "./stream.ts";

const MAX_PLANES = 8;
const RECONFIGURING = [
  "VIDIOC_S_FMT",
  "VIDIOC_S_PARM",
  "VIDIOC_S_INPUT",
  "VIDIOC_S_STD",
  "VIDIOC_S_DV_TIMINGS",
  "VIDIOC_S_SELECTION",
];

/** Delivers pictures at a stream's rate, or slower where the exposure is longer than a frame. */
export class Streamer {
  #owner?: OpenFile;
  #buffers: Uint8Array[][] = [];
  #queued: number[] = [];
  #done: { index: number; sequence: number; time: number }[] = [];
  #timer?: NodeJS.Timeout;
  #wake = () => {};
  #imager: Imager;

  constructor(
    private readonly stream: Stream,
    private readonly controls: Controls,
    imager = barsImager,
  ) {
    this.#imager = imager(stream, controls);
  }

  /** Adds streaming to a driver, whose mode then cannot change while buffers exist. */
  drive({ ioctls, release }: Driver): Driver {
    const guarded = Object.entries(ioctls)
      .filter(([name]) => RECONFIGURING.includes(name))
      .map(([name, handler]) => [
        name,
        (argument: never, call: Call) => (this.#owner ? refuse("EBUSY") : handler(argument, call)),
      ]);
    return {
      ioctls: { ...ioctls, ...Object.fromEntries(guarded), ...this.#handlers },
      frames: {
        memoryAt: (offset) => entryAt(entryAt(this.#buffers, Math.floor(offset / MAX_PLANES)), offset % MAX_PLANES),
        wait: () => new Promise((resolve) => this.#onFrame(resolve)),
        isStreaming: () => this.#timer !== undefined,
        read: (file) => this.#read(file),
      },
      release: (file) => {
        release?.(file);
        if (this.#owner !== file) return;
        this.#stop();
        this.#owner = undefined;
        this.#buffers = [];
      },
    };
  }

  #onFrame(wake: () => void): void {
    this.#wake = wake;
    if (this.#done.length || !this.#timer) wake();
  }

  #handlers: Handlers = {
    VIDIOC_REQBUFS: ({ count }, { file }) => this.#allocate(file, count),
    VIDIOC_QUERYBUF: (buffer, call) => this.#describe(buffer, buffer.index, call),
    VIDIOC_QBUF: ({ index }) => void this.#queued.push(index),
    VIDIOC_DQBUF: (buffer, call) => {
      const { index, sequence, time } = this.#done.shift() ?? refuse(this.#timer ? "EAGAIN" : "EINVAL");
      const timestamp = { tv_sec: Math.floor(time / 1000), tv_usec: Math.floor((time % 1000) * 1000) };
      return { ...this.#describe(buffer, index, call, this.#fill(index)), sequence, timestamp };
    },
    VIDIOC_STREAMON: () => this.#schedule(0, performance.now()),
    VIDIOC_STREAMOFF: () => this.#stop(),
  };

  #allocate(file: OpenFile, count: number): void {
    this.#owner ??= file;
    if (this.#owner !== file) refuse("EBUSY");
    this.#imager.stop();
    this.#buffers = Array.from({ length: count }, () =>
      planesOf(this.stream.picture).map(({ sizeimage }) => new Uint8Array(sizeimage)),
    );
  }

  #read(file: OpenFile): Uint8Array {
    if (this.#owner !== file) {
      this.#allocate(file, 1);
      this.#queued.push(0);
      this.#schedule(0, performance.now());
    }
    this.#queued.push((this.#done.shift() ?? refuse("EAGAIN")).index);
    return new Uint8Array(entryAt(this.#imager.planes(), 0));
  }

  #describe(
    { type, planes: pointer }: Structs["v4l2_buffer"],
    index: number,
    { codec, memory }: Call,
    used: number[] = [],
  ) {
    const planes = entryAt(this.#buffers, index).map(({ length }, plane) => ({
      length,
      bytesused: used[plane] ?? 0,
      offset: index * MAX_PLANES + plane,
    }));
    if (type === BufType.VIDEO_CAPTURE) return { index, ...planes[0] };
    const { size, encode } = codec.structs.v4l2_plane;
    for (const [plane, { offset, ...rest }] of planes.entries())
      memory.set(encode({ ...rest, mem_offset: offset }), Number(pointer) + plane * size);
    return { index, planes: pointer, length: planes.length };
  }

  #fill(index: number): number[] {
    return this.#imager.planes().map((bytes, plane) => {
      entryAt(entryAt(this.#buffers, index), plane).set(bytes);
      return bytes.length;
    });
  }

  #periodMs(): number {
    const agreed = (1000 * this.stream.interval.numerator) / this.stream.interval.denominator;
    if (this.controls.value(Cid.EXPOSURE_AUTO) === Exposure.MANUAL)
      return Math.max(agreed, (this.controls.value(Cid.EXPOSURE_ABSOLUTE) ?? 0) / 10);
    return this.controls.value(Cid.EXPOSURE_AUTO_PRIORITY) ? agreed * 2 : agreed;
  }

  #schedule(sequence: number, previous: number): void {
    const time = previous + this.#periodMs();
    this.#timer = setTimeout(
      () => {
        if (!this.#imager.expose()) return this.#schedule(sequence, time);
        const index = this.#queued.shift();
        if (index !== undefined) this.#done.push({ index, sequence, time });
        this.#wake();
        this.#schedule(sequence + 1, time);
      },
      timerDelay(time - performance.now()),
    );
  }

  #stop(): void {
    clearTimeout(this.#timer);
    this.#imager.stop();
    [this.#timer, this.#queued, this.#done] = [undefined, [], []];
    this.#wake();
  }
}
