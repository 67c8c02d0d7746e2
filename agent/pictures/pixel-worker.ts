import { constants, getPriority, setPriority } from "node:os";
import { convert, type Picture } from "../../codec-as/pictures/convert.ts";
import { decode } from "../../codec-as/pictures/jpeg-decoder.ts";
import { JpegWriter } from "../../codec-as/pictures/jpeg-writer.ts";
import { orient } from "../../codec-as/pictures/orient.ts";
import { PixelWasm } from "../../codec-as/pictures/pixel-wasm.ts";
import type { PixelSource } from "../../codec-as/pictures/source.ts";
import type { Size } from "../../protocol/model/basics.ts";
import { serveCalls } from "../threads/serve.ts";
import type { Variant } from "./variant.ts";

type Compressed = Size & { jpeg: Uint8Array };

/** This leaves the thread a third of the weight of the agent's others, so a busy host still makes pictures. */
const NICENESS = 5;

const wasm = await PixelWasm.load();
const writer = new JpegWriter(wasm);

try {
  // Linux gives each thread its own priority. Elsewhere the call would lower that of the whole process.
  if (process.platform === "linux") setPriority(Math.min(getPriority() + NICENESS, constants.priority.PRIORITY_LOW));
} catch {
  // A sandbox may forbid the call, and pictures can be made without it.
}

function finish(upright: Picture, { rotate, mirror, quality }: Variant): Compressed {
  const picture = orient(wasm, upright, rotate, mirror);
  return { width: picture.width, height: picture.height, jpeg: writer.write(picture, quality).slice() };
}

const calls = {
  compress(frame: Uint8Array, source: PixelSource, variant: Variant): Compressed {
    return finish(convert(wasm, frame, source, variant.halvings), variant);
  },

  /** Returns undefined for a JPEG that must be passed on as it is. */
  recompress(jpeg: Uint8Array, variant: Variant): Compressed | undefined {
    const picture = decode(wasm, jpeg, variant.halvings);
    return picture && finish(picture, variant);
  },
};

export type PixelCalls = typeof calls;

serveCalls(calls);
