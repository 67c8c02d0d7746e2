import { BufFlag } from "../../codec-as/constants.ts";
import type { FrameRequest, Mapping } from "./kernel.ts";

export const MAX_PLANES = 8;
/** One slot each for the newest frame, a frame being compressed, a frame being sent, and the next to arrive. */
const SLOTS = 4;

// The header's 32-bit words. STATE has one bit for each slot that is in use, and then the CLOSED bit.
const [STATE, WANTS_BYTES, RING_WORDS] = [0, 1, 2];
const CLOSED = 1 << SLOTS;
const ALL_IN_USE = CLOSED - 1;
// The 32-bit words that describe each slot's frame.
const [SEQUENCE, SECONDS, MICROSECONDS, FLAGS, FIELD, HAS_BYTES, LENGTHS] = [0, 1, 2, 3, 4, 5, 6];
const SLOT_WORDS = LENGTHS + MAX_PLANES;
const HEAD_BYTES = 256;

export interface TakenFrame {
  /** null for frames from read(), which have no sequence number. */
  sequence: number | null;
  /** In seconds; 0 if the driver gives none. */
  timestamp: number;
  field: number;
  /** The driver has flagged it as damaged. */
  flagged: boolean;
  /** Bytes of picture in each plane. */
  lengths: number[];
  /** The planes, at the offsets that `planeStartsOf` gives. The bytes are valid until `release` is called. */
  bytes?: Buffer;
  release(): void;
}

/** Copies from a driver's buffer to an offset in the ring's memory. */
export type Copy = (mapping: Mapping, start: number, length: number, to: number) => void;

/** The offset of each plane in a slot, followed by the slot's length. */
export function planeStartsOf(mappings: Mapping[][]): number[] {
  const starts = [0];
  for (const plane of mappings[0]?.keys() ?? [])
    starts.push((starts[plane] ?? 0) + Math.max(...mappings.map((planes) => planes[plane]?.length ?? 0)));
  return starts;
}

/** Memory that a stream's thread fills and the event loop reads, so that a frame is copied once and never allocated. */
export class FrameRing {
  readonly memory: SharedArrayBuffer;
  #state: Int32Array;
  #words: Uint32Array;
  #starts: number[];
  #slotBytes: number;

  /** @param memory The memory of an existing ring, to share it. Pages that no frame touches cost nothing. */
  constructor(mappings: Mapping[][], memory?: SharedArrayBuffer) {
    this.#starts = planeStartsOf(mappings);
    this.#slotBytes = this.#starts.pop() ?? 0;
    this.memory = memory ?? new SharedArrayBuffer(HEAD_BYTES + SLOTS * this.#slotBytes);
    this.#state = new Int32Array(this.memory, 0, RING_WORDS);
    this.#words = new Uint32Array(this.memory, 4 * RING_WORDS, SLOTS * SLOT_WORDS);
  }

  get isClosed(): boolean {
    return (Atomics.load(this.#state, STATE) & CLOSED) !== 0;
  }

  /** For the thread: waits up to `waitMs` for a free slot. Returns undefined if there is none or the ring is closed. */
  freeSlot(waitMs: number): number | undefined {
    if (waitMs && Atomics.load(this.#state, STATE) === ALL_IN_USE) Atomics.wait(this.#state, STATE, ALL_IN_USE, waitMs);
    const state = Atomics.load(this.#state, STATE);
    return state < ALL_IN_USE ? 31 - Math.clz32(~state & (state + 1)) : undefined;
  }

  /** For the thread: stores the frame that `buffer`, a dequeued v4l2_buffer, describes. */
  fill(slot: number, { layout: { at, planes }, mappings }: FrameRequest, buffer: DataView, copy: Copy): void {
    const words = this.#words;
    const base = slot * SLOT_WORDS;
    words[base + SEQUENCE] = buffer.getUint32(at.sequence, true);
    words[base + SECONDS] = buffer.getUint32(at.seconds, true);
    words[base + MICROSECONDS] = buffer.getUint32(at.microseconds, true);
    words[base + FLAGS] = buffer.getUint32(at.flags, true);
    words[base + FIELD] = buffer.getUint32(at.field, true);
    words[base + HAS_BYTES] = Atomics.load(this.#state, WANTS_BYTES);
    const mapped = mappings[buffer.getUint32(at.index, true)];
    for (let plane = 0; plane < this.#starts.length; plane++) {
      const mapping = mapped?.[plane];
      const { bytesUsed = 0, dataOffset } = planes[plane] ?? {};
      const start = dataOffset === undefined ? 0 : buffer.getUint32(dataOffset, true);
      // What a driver reports is never trusted beyond the mapping.
      const length = Math.max(0, Math.min(buffer.getUint32(bytesUsed, true), mapping?.length ?? 0) - start);
      words[base + LENGTHS + plane] = length;
      if (mapping && length && words[base + HAS_BYTES])
        copy(mapping, start, length, HEAD_BYTES + slot * this.#slotBytes + (this.#starts[plane] ?? 0));
    }
    Atomics.or(this.#state, STATE, 1 << slot);
  }

  /** Turns the copying of pictures on or off. Measuring the frame rate needs only timestamps. */
  wantBytes(isWanted: boolean): void {
    Atomics.store(this.#state, WANTS_BYTES, Number(isWanted));
  }

  take(slot: number): TakenFrame {
    const word = (index: number) => this.#words[slot * SLOT_WORDS + index] ?? 0;
    const lengths = this.#starts.map((_, plane) => word(LENGTHS + plane));
    const used = (this.#starts.at(-1) ?? 0) + (lengths.at(-1) ?? 0);
    return {
      sequence: word(SEQUENCE),
      timestamp: word(SECONDS) + word(MICROSECONDS) / 1e6,
      field: word(FIELD),
      flagged: (word(FLAGS) & BufFlag.ERROR) !== 0,
      lengths,
      bytes: word(HAS_BYTES) ? Buffer.from(this.memory, HEAD_BYTES + slot * this.#slotBytes, used) : undefined,
      release: () => {
        if (Atomics.and(this.#state, STATE, ~(1 << slot)) === ALL_IN_USE) Atomics.notify(this.#state, STATE);
      },
    };
  }

  close(): void {
    Atomics.or(this.#state, STATE, CLOSED);
    Atomics.notify(this.#state, STATE);
  }
}
