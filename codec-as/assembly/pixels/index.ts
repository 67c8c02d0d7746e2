import * as scalar from "./scalar";
import * as simd from "./simd";
import { Layout, Source } from "./source";

const source = new Source();

/** JavaScript owns the memory from here on. */
export const freeMemory = heap.alloc(0);

export function setPicture(
  layout: Layout,
  width: i32,
  luma: usize,
  stride: i32,
  cb: usize,
  cr: usize,
  chromaStride: i32,
): void {
  source.layout = layout;
  source.width = width;
  source.luma = luma;
  source.stride = stride;
  source.cb = cb;
  source.cr = cr;
  source.chromaStride = chromaStride;
}

function fixed(factor: f64): i32 {
  return i32(nearest(factor * 8192));
}

/** `red` and `blue` are those colours' shares of luma, which define an encoding. */
export function setColours(red: f64, blue: f64, limitedRange: bool): void {
  const chromaGain = limitedRange ? 255.0 / 224 : 1;
  const green = 1 - red - blue;
  source.black = limitedRange ? 16 : 0;
  source.gain = fixed(limitedRange ? 255.0 / 219 : 1);
  source.redFromCr = fixed(2 * (1 - red) * chromaGain);
  source.blueFromCb = fixed(2 * (1 - blue) * chromaGain);
  source.greenFromCr = fixed(((-2 * (1 - red) * red) / green) * chromaGain);
  source.greenFromCb = fixed(((-2 * (1 - blue) * blue) / green) * chromaGain);
}

/** Writes `height` rows of RGB24, halved `halvings` times. `lines` is scratch room for three lines of each row that goes into one. */
export function convert(height: i32, halvings: i32, lines: usize, pitch: i32, to: usize): void {
  const rowPitch = 3 * pitch;
  const width = source.width >> halvings;
  for (let y = 0; y < height; y++) {
    for (let row = 0; row < 1 << halvings; row++) {
      if (ASC_FEATURE_SIMD) simd.decodeRow(source, (y << halvings) + row, lines + row * rowPitch, pitch);
      else scalar.decodeRow(source, (y << halvings) + row, lines + row * rowPitch, pitch);
    }
    for (let level = 1; level <= halvings; level++) {
      for (let line = 0; line < 3 << (halvings - level); line++) {
        const upper = lines + (line / 3) * 2 * rowPitch + (line % 3) * pitch;
        if (ASC_FEATURE_SIMD) simd.halve(upper, upper + rowPitch, lines + line * pitch, source.width >> level);
        else scalar.halve(upper, upper + rowPitch, lines + line * pitch, source.width >> level);
      }
    }
    if (ASC_FEATURE_SIMD) simd.interleave(lines, pitch, to + y * width * 3, width);
    else scalar.interleave(lines, pitch, to + y * width * 3, width);
  }
}
