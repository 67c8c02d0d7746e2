import { convert } from "../../codec-as/pictures/convert.ts";
import { JpegWriter } from "../../codec-as/pictures/jpeg-writer.ts";
import { PixelWasm } from "../../codec-as/pictures/pixel-wasm.ts";
import type { PixelSource } from "../../codec-as/pictures/source.ts";
import type { Size } from "../../protocol/model/basics.ts";
import { serveCalls } from "../threads/serve.ts";

const wasm = await PixelWasm.load();
const writer = new JpegWriter(wasm);

const calls = {
  compress(frame: Uint8Array, source: PixelSource, halvings: number): Size & { jpeg: Uint8Array } {
    const picture = convert(wasm, frame, source, halvings);
    return { width: picture.width, height: picture.height, jpeg: writer.write(picture).slice() };
  },
};

export type PixelCalls = typeof calls;

serveCalls(calls);
