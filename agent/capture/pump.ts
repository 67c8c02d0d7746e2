import { Field } from "../../codec-as/constants.ts";
import type { Frame } from "../../protocol/model/pictures.ts";
import type { TakenFrame } from "../kernel/kernel.ts";
import { compress } from "./compress.ts";
import type { FrameSource } from "./frame-source.ts";
import { repairJpeg } from "./jpeg.ts";
import { type RawLayout, rawLayoutOf } from "./pixel-source.ts";

const MAX_HALVINGS = 3;

export interface Tick {
  sequence: number | null;
  timestamp: number;
  damaged: boolean;
}

/** Someone whom a capture serves. */
export interface Consumer {
  /** The least width that it wants a picture in, if it is ready for one now. */
  wanted?(): number | undefined;
  show?(frame: Frame): void;
  /** Every frame, whether or not anyone wants its picture. */
  tick?(tick: Tick): void;
  /** The stream has started again, perhaps in another mode. */
  restarted?(): void;
  fail(error: unknown): void;
}

/** Takes frames from a running source and hands them to whoever is ready. Nobody is waited for. */
export class Pump {
  #stopping = false;
  #compressing = false;
  /** The camera ends its JPEGs properly, so one without an end is cut short. */
  #endsJpegs = false;
  #lastSequence: number | null = null;
  #isJpeg: boolean;
  #layout?: RawLayout;
  #done: Promise<void>;

  constructor(
    private readonly source: FrameSource,
    private readonly consumers: Set<Consumer>,
    /** The first few may have been taken before the controls were right, and are not shown. */
    private staleFrames: number,
    private readonly count: (outcome: string) => void,
    failed: (error: unknown) => void,
  ) {
    this.#isJpeg = ["MJPG", "JPEG"].includes(source.format.format);
    this.#layout = rawLayoutOf(source.format);
    this.#done = this.#run().catch((error) => (this.#stopping ? undefined : failed(error)));
  }

  async stop(): Promise<void> {
    this.#stopping = true;
    // An unplugged device refuses, and has woken the loop already.
    await this.source.interrupt().catch(() => {});
    await this.#done;
    await this.source.release();
  }

  async #run(): Promise<void> {
    while (!this.#stopping) {
      const frame = await this.source.next(this.#toCopy());
      if (!frame) continue;
      frame.timestamp ||= performance.now() / 1000;
      const { sequence, timestamp, flagged, lengths } = frame;
      const isShort = (this.#layout?.planeBytes ?? [1]).some((needed, plane) => (lengths[plane] ?? 0) < needed);
      const damaged = flagged || isShort || !this.#serve(frame);
      // With alternating fields, two buffers make one frame.
      if (this.source.format.field === Field.ALTERNATE && sequence !== null && sequence === this.#lastSequence)
        continue;
      this.#lastSequence = sequence;
      this.count(damaged ? "damaged" : "good");
      if (!this.#stopping) for (const consumer of this.consumers) consumer.tick?.({ sequence, timestamp, damaged });
    }
  }

  /** A measurement alone needs no picture. */
  #toCopy(): number[] | undefined {
    if (![...this.consumers].some((consumer) => consumer.show)) return undefined;
    return this.#layout?.planeBytes ?? (this.#isJpeg ? [Infinity] : []);
  }

  /** false if the picture turns out to be damaged. */
  #serve(frame: TakenFrame): boolean {
    const { bytes } = frame;
    const ready = [...this.consumers].filter((consumer) => consumer.wanted?.() !== undefined);
    if (this.staleFrames-- > 0 || !bytes || ready.length === 0 || this.#compressing) return true;
    const { format, width, height } = this.source.format;
    const blank = { format, width, height, sequence: frame.sequence, timestamp: frame.timestamp, jpeg: null };
    if (this.#layout) {
      void this.#compressFor(ready, bytes, this.#layout, blank);
      return true;
    }
    const repaired = this.#isJpeg ? repairJpeg(bytes) : undefined;
    if (this.#isJpeg && (!repaired || (this.#endsJpegs && !repaired.ended))) return false;
    this.#endsJpegs ||= repaired?.ended ?? false;
    if (!this.#stopping) for (const consumer of ready) consumer.show?.({ ...blank, jpeg: repaired?.jpeg ?? null });
    return true;
  }

  /** Runs beside the loop, so that the driver keeps its buffers and the measured rate stays the camera's. */
  async #compressFor(ready: Consumer[], bytes: Uint8Array, { source }: RawLayout, blank: Frame): Promise<void> {
    const halvingsFor = (consumer: Consumer) => {
      const spare = Math.min(source.width / (consumer.wanted?.() ?? Infinity), source.height);
      return Math.max(0, Math.min(MAX_HALVINGS, Math.floor(Math.log2(spare))));
    };
    const halvings = ready.map(halvingsFor);
    const scales = [...new Set(halvings)];
    this.#compressing = true;
    try {
      const pictures = await compress(bytes, source, scales);
      if (this.#stopping) return;
      for (const [index, consumer] of ready.entries())
        consumer.show?.({ ...blank, ...pictures[scales.indexOf(halvings[index] ?? 0)] });
    } catch (error) {
      for (const consumer of ready) consumer.fail(error);
    } finally {
      this.#compressing = false;
    }
  }
}
