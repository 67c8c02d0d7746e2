// The face of the second module, which turns pictures into RGB.
import { instantiate } from "./wasm.ts";

export const PixelLayout = { yuyv: 0, uyvy: 1, semiPlanar: 2, planar: 3, grey: 4, y16: 5, rgb: 6, bgr: 7 } as const;

/** How a frame's bytes are arranged. The planes are given as positions in them. */
export interface PixelSource {
  layout: number;
  width: number;
  height: number;
  stride: number;
  cb: number;
  cr: number;
  chromaStride: number;
  /** Red's and blue's shares of luma. */
  weights: [red: number, blue: number];
  limitedRange: boolean;
}

export interface Rgb {
  data: Uint8Array;
  width: number;
  height: number;
}

interface PixelExports {
  memory: WebAssembly.Memory;
  freeMemory: { value: number };
  setPicture(
    layout: number,
    width: number,
    luma: number,
    stride: number,
    cb: number,
    cr: number,
    chromaStride: number,
  ): void;
  setColours(red: number, blue: number, limitedRange: boolean): void;
  convert(height: number, halvings: number, lines: number, pitch: number, to: number): void;
}

const PAGE_BYTES = 65_536;
/** The SIMD loops read and write up to this far past the end of a row. */
const SLACK = 64;

/** The result is a view that the next call overwrites. */
export type Converter = (frame: Uint8Array, source: PixelSource, halvings: number) => Rgb;

export async function loadConverter(variant: "simd" | "scalar"): Promise<Converter> {
  const { embedded } = await (variant === "simd"
    ? import("./generated/pixels-simd.ts")
    : import("./generated/pixels-scalar.ts"));
  const { memory, freeMemory, setPicture, setColours, convert } = await instantiate<PixelExports>(embedded);
  return (frame, source, halvings) => {
    const [width, height, pitch] = [source.width >> halvings, source.height >> halvings, source.width + SLACK];
    const input = freeMemory.value;
    const lines = input + frame.length + SLACK;
    const output = lines + ((3 * pitch) << halvings);
    const missing = output + width * height * 3 + SLACK - memory.buffer.byteLength;
    if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
    new Uint8Array(memory.buffer).set(frame, input);
    setPicture(
      source.layout,
      source.width,
      input,
      source.stride,
      input + source.cb,
      input + source.cr,
      source.chromaStride,
    );
    setColours(...source.weights, source.limitedRange);
    convert(height, halvings, lines, pitch, output);
    return { data: new Uint8Array(memory.buffer, output, width * height * 3), width, height };
  };
}
