import { loadConverter, type PixelSource, type Rgb } from "../../codec-as/pixels.ts";
import { serveCalls } from "../threads/serve.ts";

// The oldest Raspberry Pis have no SIMD.
const converter = loadConverter("simd").catch(() => loadConverter("scalar"));

const calls = {
  /** One picture for each number of halvings. */
  async convert(frame: Uint8Array, source: PixelSource, scales: number[]): Promise<Rgb[]> {
    const convert = await converter;
    return scales.map((halvings) => {
      const rgb = convert(frame, source, halvings);
      return { ...rgb, data: rgb.data.slice() };
    });
  },
};

export type PixelCalls = typeof calls;

serveCalls(calls);
