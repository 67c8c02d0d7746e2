import { Field } from "../../codec-as/constants.ts";
import { meanLevels } from "../../codec-as/pictures/levels.ts";
import type { Format } from "../../protocol/model/modes.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { TakenFrame } from "../kernel/frame-ring.ts";
import { ThreadPool } from "../threads/pool.ts";
import type { JpegCheck, WholeJpeg } from "./jpeg-check.ts";
import type { PixelCalls } from "./pixel-worker.ts";
import type { RawLayout } from "./raw-layout.ts";

/** Drivers stamp frames with the clock that `hrtime` reads. */
const DRIVER_CLOCK_MS = Number(process.hrtime.bigint()) / 1e6 - performance.now();
/** An older timestamp comes from another clock, so the frame's arrival time is used instead. */
const OLDEST_TIMESTAMP_MS = 5000;
/** A sensor takes a new value up to two frames late, or at slow rates up to one. */
const LAG_MS = 200;
const MAX_HALVINGS = 3;

/** One thread makes the JPEGs for all cameras, which leaves a small host its other cores. */
let pixelThread: ThreadPool<PixelCalls> | undefined;

/** What all frames share, from one start of a stream to its stop. */
export interface StreamMode {
  format: Pick<Format, "format" | "width" | "height" | "field" | "planes">;
  planeStarts: number[];
  /** On the clock of `performance.now`, as all times here are. */
  startedAt: number;
  /** Exactly one of these three is set: for raw frames, for JPEGs, or with advice where no picture can be made. */
  layout?: RawLayout;
  jpegs?: JpegCheck;
  noPicture?: string;
  /** The name of the other program that the frames come from, if they do not come from the driver. */
  source?: string;
}

/** A frame, and the JPEGs that have been made of it. Its bytes belong to the source again after the last `release`. */
export class CapturedFrame {
  /** It counts from 0 at the stream's start. */
  readonly index: number;
  readonly takenAt: number;
  /** The frame shows every change of settings that was made before this time. */
  readonly currentAsOf: number;
  /** With alternating fields, two buffers make one frame. */
  readonly isSecondField: boolean;
  readonly sequence: number | null;
  /** The driver's, in seconds. */
  readonly timestamp: number;
  readonly damaged: boolean;
  /** It may have been taken before the controls were right, so it is not shown. */
  isStale = false;
  #previousAt: number;
  #jpeg?: WholeJpeg;
  #pictures: (Frame | Promise<Frame>)[] = [];
  #copy?: Uint8Array;
  #references = 1;

  constructor(
    readonly taken: TakenFrame,
    readonly mode: StreamMode,
    previous?: CapturedFrame,
  ) {
    const { sequence, timestamp, flagged, lengths, bytes } = taken;
    const [now, stamp] = [performance.now(), timestamp * 1000 - DRIVER_CLOCK_MS];
    this.takenAt = stamp <= now && now - stamp < OLDEST_TIMESTAMP_MS ? stamp : now;
    this.isSecondField = mode.format.field === Field.ALTERNATE && sequence !== null && sequence === previous?.sequence;
    this.index = previous ? previous.index + Number(!this.isSecondField) : 0;
    this.#previousAt = previous?.takenAt ?? mode.startedAt;
    const twoFramesAgo = previous ? previous.#previousAt : mode.startedAt;
    this.currentAsOf = Math.max(mode.startedAt, twoFramesAgo, Math.min(this.#previousAt, this.takenAt - LAG_MS));
    if (previous && this.isSecondField) this.#previousAt = twoFramesAgo;
    this.sequence = sequence;
    this.timestamp = timestamp || this.takenAt / 1000;
    const isShort = mode.layout?.planeBytes.some((needed, plane) => (lengths[plane] ?? 0) < needed) ?? !lengths[0];
    this.#jpeg = bytes && !flagged ? mode.jpegs?.whole(bytes) : undefined;
    this.damaged = flagged || isShort || (mode.jpegs !== undefined && !this.#jpeg);
  }

  /** Each channel's mean, from 0 to 255. The list is empty for a format that cannot be read. */
  levels(): number[] {
    const { bytes } = this.taken;
    return this.#jpeg?.levels() ?? (this.mode.layout && bytes ? meanLevels(bytes, this.mode.layout.source) : []);
  }

  /** Each size is made once, however many ask. A raw frame is halved for as long as it stays `leastWidth` wide. */
  picture(leastWidth = Infinity): Frame | Promise<Frame> {
    const source = this.mode.layout?.source;
    const spare = source ? Math.min(source.width / leastWidth, source.height) : 1;
    const halvings = Math.max(0, Math.min(MAX_HALVINGS, Math.floor(Math.log2(spare))));
    this.#pictures[halvings] ??= this.#makePicture(halvings);
    return this.#pictures[halvings];
  }

  /** The driver's bytes, with the planes joined, in memory that outlasts the frame. */
  copy(): Uint8Array {
    const { bytes = Buffer.alloc(0), lengths } = this.taken;
    this.#copy ??= Buffer.concat(
      lengths.map((length, plane) => bytes.subarray(this.mode.planeStarts[plane]).subarray(0, length)),
    );
    return this.#copy;
  }

  release(): void {
    if (--this.#references === 0) this.taken.release();
  }

  #makePicture(halvings: number): Frame | Promise<Frame> {
    const { format, width, height } = this.mode.format;
    const { sequence, timestamp } = this;
    const { source } = this.mode;
    const frame = { format, width, height, sequence, timestamp, jpeg: this.#jpeg?.file() ?? null, source };
    if (!this.mode.layout || !this.taken.bytes) return frame;
    this.#references++;
    pixelThread ??= new ThreadPool<PixelCalls>(new URL("./pixel-worker.js", import.meta.url), { maxThreads: 1 });
    return pixelThread
      .call("compress", this.taken.bytes, this.mode.layout.source, halvings)
      .then((picture) => ({ ...frame, ...picture }))
      .finally(() => this.release());
  }
}
