// Loads the WebAssembly module with the inner loops for pixel conversion, and manages its memory.
import { instantiate } from "../wasm.ts";

type Loop<Result = void> = (...numbers: number[]) => Result;

/** assembly/pixels describes each. */
interface Loops extends Record<"pickBytes" | "pickBits" | "halve" | "halveDown" | "demosaic" | "mix", Loop> {
  gather: Loop;
  beginScan: Loop;
  writeUnits: Loop<number>;
  writeRecorded: Loop;
  endScan: Loop<number>;
  useTable: Loop;
  readScan: Loop<number>;
  memory: WebAssembly.Memory;
  freeMemory: { value: number };
}

const PAGE_BYTES = 65_536;
/** The loops read and write up to this far past the end of a row. */
export const SLACK = 64;

export type Variant = "simd" | "scalar";

/** A bump allocator over the module's memory. One job uses it at a time, and begins with `clear`. */
export class PixelWasm {
  #bytes: Uint8Array;
  #start: number;
  #free: number;

  private constructor(readonly loops: Loops) {
    this.#bytes = new Uint8Array(loops.memory.buffer);
    this.#start = this.#free = loops.freeMemory.value + SLACK;
  }

  /** Both variants give the same bytes. The default is SIMD where the processor has it. */
  static async load(variant?: Variant): Promise<PixelWasm> {
    if (!variant) return PixelWasm.load("simd").catch(() => PixelWasm.load("scalar"));
    const { embedded } = await (variant === "simd"
      ? import("../generated/pixels-simd.ts")
      : import("../generated/pixels-scalar.ts"));
    return new PixelWasm(await instantiate<Loops>(embedded));
  }

  /** The whole memory, until the next `reserve` or `growTo`. */
  get bytes(): Uint8Array {
    return this.#bytes;
  }

  clear(): void {
    this.#free = this.#start;
  }

  /** What has been reserved so far outlasts `clear`. */
  keep(): void {
    this.#start = this.#free;
  }

  reserve(length: number): number {
    const at = (this.#free + 15) & ~15;
    this.#free = at + length + SLACK;
    this.growTo(this.#free);
    return at;
  }

  place(bytes: ArrayLike<number>): number {
    const at = this.reserve(bytes.length);
    this.#bytes.set(bytes, at);
    return at;
  }

  /** Grows the memory as far as this address. */
  growTo(end: number): void {
    if (end <= this.#bytes.length) return;
    this.loops.memory.grow(Math.ceil((end - this.#bytes.length) / PAGE_BYTES));
    this.#bytes = new Uint8Array(this.loops.memory.buffer);
  }
}
