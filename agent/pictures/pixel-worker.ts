import { convert } from "../../codec-as/pictures/convert.ts";
import { JpegWriter } from "../../codec-as/pictures/jpeg-writer.ts";
import { PixelWasm } from "../../codec-as/pictures/pixel-wasm.ts";
import type { PixelSource } from "../../codec-as/pictures/source.ts";
import type { Size } from "../../protocol/model/basics.ts";
import { serveCalls } from "../threads/serve.ts";
import type { Variant } from "./variant.ts";

const wasm = await PixelWasm.load();
const writer = new JpegWriter(wasm);

const calls = {
  compress(frame: Uint8Array, source: PixelSource, { halvings }: Variant): Size & { jpeg: Uint8Array } {
    const picture = convert(wasm, frame, source, halvings);
    return { width: picture.width, height: picture.height, jpeg: writer.write(picture).slice() };
  },

  /** Returns undefined for a JPEG that must be passed on as it is. */
  recompress(_jpeg: Uint8Array, _variant: Variant): (Size & { jpeg: Uint8Array }) | undefined {
    return undefined;
  },
};

export type PixelCalls = typeof calls;

serveCalls(calls);
