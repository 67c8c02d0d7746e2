import { Field } from "../../codec-as/constants.ts";
import { readSize } from "../../codec-as/pictures/jpeg-reader.ts";
import { meanLevels } from "../../codec-as/pictures/levels.ts";
import type { Size } from "../../protocol/model/basics.ts";
import type { Format } from "../../protocol/model/modes.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { TakenFrame } from "../kernel/frame-ring.ts";
import type { JpegCheck, WholeJpeg } from "./jpeg-check.ts";
import { costOf, PixelQueue } from "./pixel-queue.ts";
import type { RawLayout } from "./raw-layout.ts";
import { keyOf, type PictureOptions, type Variant, variantOf } from "./variant.ts";

/** Drivers stamp frames with the clock that `hrtime` reads. */
const DRIVER_CLOCK_MS = Number(process.hrtime.bigint()) / 1e6 - performance.now();
/** An older timestamp comes from another clock, so the frame's arrival time is used instead. */
const OLDEST_TIMESTAMP_MS = 5000;
/** A sensor takes a new value up to two frames late, or at slow rates up to one. */
const LAG_MS = 200;
/** A raw frame keeps its slot in the stream's ring while its JPEG is made, and the stream needs the other slots. */
const MAX_HELD_FRAMES = 2;

const pixelQueue = new PixelQueue();

/** The JPEGs that are being made for each stream. */
const workInProgress = new WeakMap<StreamMode, { frame: CapturedFrame; variant: Variant }[]>();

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
  /** The size of the camera's JPEG, if that is not the size of the mode. */
  readonly unexpectedSize?: Size;
  /** It may have been taken before the controls were right, so it is not shown. */
  isStale = false;
  #previousAt: number;
  #jpeg?: WholeJpeg;
  #file?: Uint8Array;
  #pictures = new Map<number, Frame | Promise<Frame>>();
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
    const size = bytes && this.#jpeg && readSize(bytes);
    // A height of 0 means that the JPEG gives its height only after the scan.
    if (size?.height && (size.width !== mode.format.width || size.height !== mode.format.height))
      this.unexpectedSize = size;
  }

  get size(): Size {
    return this.unexpectedSize ?? { width: this.mode.format.width, height: this.mode.format.height };
  }

  /** Each channel's mean, from 0 to 255. The list is empty for a format that cannot be read. */
  levels(): number[] {
    const { bytes } = this.taken;
    return this.#jpeg?.levels() ?? (this.mode.layout && bytes ? meanLevels(bytes, this.mode.layout.source) : []);
  }

  /** Each variant is made once, however many ask. */
  picture(options: PictureOptions = {}): Frame | Promise<Frame> {
    const variant = this.#variantOf(options);
    const key = keyOf(variant);
    const picture = this.#pictures.get(key) ?? this.#makePicture(variant);
    this.#pictures.set(key, picture);
    return picture;
  }

  /**
   * Whether a preview should skip this frame, because the processor is still busy with earlier ones. Viewers of one
   * variant then all wait for the same next frame, and share its work.
   */
  mustSkip(options: PictureOptions): boolean {
    const earlier = (workInProgress.get(this.mode) ?? []).filter(({ frame }) => frame !== this);
    if (earlier.length === 0) return false;
    const wanted = this.#variantOf(options);
    if (!this.mode.layout) return earlier.some(({ variant }) => keyOf(variant) === keyOf(wanted));
    // All pictures of one size are made of the same raw frame, so that large ones leave a frame for small ones.
    const held = new Set(earlier.map(({ frame }) => frame));
    return held.size >= MAX_HELD_FRAMES || earlier.some(({ variant }) => variant.halvings === wanted.halvings);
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

  #variantOf(options: PictureOptions): Variant {
    const { layout } = this.mode;
    return variantOf(layout?.source ?? this.size, layout !== undefined, options);
  }

  #makePicture(variant: Variant): Frame | Promise<Frame> {
    const { sequence, timestamp, mode } = this;
    const { format } = mode.format;
    const [{ layout, source }, { bytes }] = [mode, this.taken];
    this.#file ??= this.#jpeg?.file();
    const jpeg = this.#file ?? null;
    const frame = { format, ...this.size, sequence, timestamp, jpeg, source };
    const cost = costOf(frame, variant.halvings);
    if (jpeg && keyOf(variant)) {
      const made = pixelQueue.run(cost, (thread) => thread.call("recompress", jpeg, variant));
      return this.#finish(frame, variant, made);
    }
    if (!layout || !bytes) return frame;
    this.#references++;
    const compressed = pixelQueue.run(cost, (thread) => thread.call("compress", bytes, layout.source, variant));
    const made = compressed.finally(() => this.release());
    return this.#finish(frame, variant, made);
  }

  async #finish(frame: Frame, variant: Variant, made: Promise<Partial<Frame> | undefined>): Promise<Frame> {
    const work = { frame: this, variant };
    const all = workInProgress.get(this.mode) ?? [];
    workInProgress.set(this.mode, all);
    all.push(work);
    return { ...frame, ...(await made.finally(() => all.splice(all.indexOf(work), 1))) };
  }
}
