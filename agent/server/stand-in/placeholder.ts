// The picture that viewers get while the camera gives none. A frozen frame would pass for a live one.
import { Colorspace, Field, Quantization, YcbcrEnc } from "../../../codec-as/constants.ts";
import type { Size } from "../../../protocol/model/basics.ts";
import type { Format } from "../../../protocol/model/modes.ts";
import { CapturedFrame } from "../../pictures/captured-frame.ts";
import { rawLayoutOf } from "../../pictures/raw-layout.ts";

const WORDS = [
  "#  #  ##     ###  ###  ### ### #  # ###  ###",
  "## # #  #    #  #  #  #     #  #  # #  # #  ",
  "# ## #  #    ###   #  #     #  #  # ###  ## ",
  "#  # #  #    #     #  #     #  #  # # #  #  ",
  "#  #  ##     #    ###  ###  #   ##  #  # ###",
];
const COLUMNS = WORDS[0]?.length ?? 0;
const [DARK, LIGHT, NO_COLOUR] = [40, 200, 128];

let latest: Size & { jpeg: Promise<Uint8Array> };

/** Returns a YUYV frame with the words in its middle, at about half its width. */
function draw({ width, height }: Size, stride: number): Buffer {
  const bytes = Buffer.alloc(stride * height, Buffer.from([DARK, NO_COLOUR]));
  const dot = Math.floor(Math.min(width / COLUMNS, height / WORDS.length) / 2);
  const [left, top] = [(width - dot * COLUMNS) >> 1, (height - dot * WORDS.length) >> 1];
  for (let y = 0; y < dot * WORDS.length; y++)
    for (let x = 0; x < dot * COLUMNS; x++)
      if (WORDS[Math.floor(y / dot)]?.[Math.floor(x / dot)] === "#") bytes[(top + y) * stride + 2 * (left + x)] = LIGHT;
  return bytes;
}

async function compress({ width, height }: Size): Promise<Uint8Array> {
  const bytesPerLine = 4 * Math.ceil(width / 2);
  const bytes = draw({ width, height }, bytesPerLine);
  const field = Field.NONE;
  const format = {
    format: "YUYV",
    width,
    height,
    field,
    planes: [{ bytesPerLine, sizeImage: bytes.length }],
    colorspace: Colorspace.REC709,
    ycbcrEncoding: YcbcrEnc.DEFAULT,
    quantization: Quantization.DEFAULT,
  } as Format;
  const taken = { sequence: null, timestamp: 0, field, flagged: false, lengths: [bytes.length], bytes, release() {} };
  const frame = new CapturedFrame(taken, { format, planeStarts: [0], startedAt: 0, layout: rawLayoutOf(format) });
  return (await frame.picture()).jpeg as Uint8Array;
}

/** Give it the camera's size, because recorders keep the size of the first picture that they see. */
export function placeholder({ width, height }: Size): Promise<Uint8Array> {
  if (latest?.width !== width || latest.height !== height)
    latest = { width, height, jpeg: compress({ width, height }) };
  return latest.jpeg;
}
