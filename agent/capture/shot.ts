import { meanLevels } from "../../codec-as/pictures/levels.ts";
import type { Format } from "../../protocol/model/modes.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { TakenFrame } from "../kernel/frame-ring.ts";
import { compress, halvingsFor } from "./compress.ts";
import type { JpegCheck, WholeJpeg } from "./jpeg-check.ts";
import type { RawLayout } from "./pixel-source.ts";

/** What the frames of one run of a stream share. */
export interface StreamMode {
  format: Format;
  planeStarts: number[];
  /** One of these three is set. The last says what to do instead. */
  layout?: RawLayout;
  jpegs?: JpegCheck;
  noPicture?: string;
}

export interface Timing {
  /** Counts from 0 at the stream's start. */
  index: number;
  /** On the clock of `performance.now`. */
  takenAt: number;
  /** The frame shows every change of settings that was made before this time. */
  currentAsOf: number;
  /** With alternating fields, two buffers make one frame. */
  isSecondField: boolean;
}

/** A frame, and the pictures that have been made of it. Its bytes are lent, and go back with the last `release`. */
export class Shot {
  readonly sequence: number | null;
  readonly timestamp: number;
  readonly damaged: boolean;
  #jpeg?: WholeJpeg;
  #pictures: (Frame | Promise<Frame>)[] = [];
  #copy?: Uint8Array;
  #holds = 1;

  constructor(
    readonly taken: TakenFrame,
    readonly mode: StreamMode,
    readonly timing: Timing,
  ) {
    const { sequence, timestamp, flagged, lengths, bytes } = taken;
    this.sequence = sequence;
    this.timestamp = timestamp || timing.takenAt / 1000;
    const isShort = mode.layout?.planeBytes.some((needed, plane) => (lengths[plane] ?? 0) < needed) ?? !lengths[0];
    this.#jpeg = bytes && !flagged ? mode.jpegs?.whole(bytes) : undefined;
    this.damaged = flagged || isShort || (mode.jpegs !== undefined && !this.#jpeg);
  }

  /** Each channel's mean, from 0 to 255; none where that cannot be told. */
  levels(): number[] {
    const { bytes } = this.taken;
    return this.#jpeg?.levels() ?? (this.mode.layout && bytes ? meanLevels(bytes, this.mode.layout.source) : []);
  }

  /** Made once for each size. Only a raw frame's takes time, and it holds the bytes meanwhile. */
  picture(leastWidth: number): Frame | Promise<Frame> {
    const { layout } = this.mode;
    const halvings = layout ? halvingsFor(layout.source, leastWidth) : 0;
    this.#pictures[halvings] ??= this.#make(halvings);
    return this.#pictures[halvings];
  }

  /** The driver's bytes, with the planes joined, in memory that lasts. */
  copy(): Uint8Array {
    const { bytes = Buffer.alloc(0), lengths } = this.taken;
    this.#copy ??= Buffer.concat(
      lengths.map((length, plane) => bytes.subarray(this.mode.planeStarts[plane]).subarray(0, length)),
    );
    return this.#copy;
  }

  release(): void {
    if (--this.#holds === 0) this.taken.release();
  }

  #make(halvings: number): Frame | Promise<Frame> {
    const { format, width, height } = this.mode.format;
    const { sequence, timestamp } = this;
    const frame = { format, width, height, sequence, timestamp, jpeg: this.#jpeg?.file() ?? null };
    if (!this.mode.layout || !this.taken.bytes) return frame;
    this.#holds++;
    return compress(this.taken.bytes, this.mode.layout.source, halvings)
      .then((picture) => ({ ...frame, ...picture }))
      .finally(() => this.release());
  }
}
