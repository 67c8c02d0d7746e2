import { Colorspace, Field, Quantization, YcbcrEnc } from "../../codec-as/constants.ts";
import { PIXEL_FORMATS, type PixelFormat } from "../../codec-as/pictures/formats.ts";
import type { Channel, PixelSource } from "../../codec-as/pictures/source.ts";
import type { Format } from "../../protocol/model/modes.ts";
import type { DriverTraits } from "../../protocol/video/drivers.ts";

type Weights = PixelSource["weights"];

const BT601: Weights = [0.299, 0.114];
const BT709: Weights = [0.2126, 0.0722];
const BT2020: Weights = [0.2627, 0.0593];
const SMPTE240M: Weights = [0.2122, 0.0865];

const BY_ENCODING: Record<number, Weights> = {
  [YcbcrEnc[709]]: BT709,
  [YcbcrEnc.XV709]: BT709,
  [YcbcrEnc.BT2020]: BT2020,
  [YcbcrEnc.BT2020_CONST_LUM]: BT2020,
  [YcbcrEnc.SMPTE240M]: SMPTE240M,
};
const BY_COLORSPACE: Record<number, Weights> = {
  [Colorspace.REC709]: BT709,
  [Colorspace.DCI_P3]: BT709,
  [Colorspace.BT2020]: BT2020,
  [Colorspace.SMPTE240M]: SMPTE240M,
};

const FIRST_FIELDS: Record<number, number> = { [Field.SEQ_TB]: 0, [Field.SEQ_BT]: 1 };
const SINGLE_FIELDS: number[] = [Field.TOP, Field.BOTTOM, Field.ALTERNATE];

export interface RawLayout {
  source: PixelSource;
  /** How much of each buffer the picture takes. A frame with less is short. */
  planeBytes: number[];
}

const placesOf = (pattern: string, letter: string) => [...pattern].flatMap((each, at) => (each === letter ? at : []));

/** The channels of one plane, by their letters, with no place in the frame yet. */
function channelsIn(pattern: string, { word, isBigEndian = false, chroma = [1, 1] }: PixelFormat, format: Format) {
  return [...new Set(pattern.replaceAll("x", ""))].map((letter) => {
    const [across = 1, down = 1] = "UV".includes(letter) ? chroma : [];
    const places = placesOf(pattern, letter);
    const channel: Omit<Channel, "start" | "stride"> = {
      width: Math.ceil(format.width / across),
      height: Math.ceil(format.height / down),
      halvings: [Math.log2(across), Math.log2(down)],
      period: word ? 2 : pattern.length,
      places: word ? [0] : places,
      field: word ? { shift: 15 - word.lastIndexOf(letter), bits: places.length, isBigEndian } : undefined,
    };
    return { letter, channel, rowBytes: Math.ceil(channel.width / channel.places.length) * channel.period };
  });
}

function locateChannels(row: PixelFormat, format: Format, planeStarts: number[]) {
  const channels = new Map<string, Channel>();
  const planeBytes: number[] = [];
  const patterns = row.bytes ?? [row.word ?? ""];
  const hasBuffers = format.planes.length > 1;
  let [start, stretch] = [0, 1];
  for (const [plane, pattern] of patterns.entries()) {
    if (hasBuffers) start = planeStarts[plane] ?? start;
    const found = channelsIn(pattern, row, format);
    const rowBytes = Math.max(...found.map((each) => each.rowBytes));
    // Some drivers leave the stride at zero. Planes that share a buffer are padded in proportion to the first.
    const stride = Math.max(format.planes[plane]?.bytesPerLine || Math.round(rowBytes * stretch), rowBytes);
    if (plane === 0) stretch = stride / rowBytes;
    for (const { letter, channel } of found) channels.set(letter, { ...channel, start, stride });
    // The last row's padding may be left out.
    const isLast = plane === patterns.length - 1 || hasBuffers;
    const length = stride * (found[0]?.channel.height ?? 0) - (isLast ? stride - rowBytes : 0);
    planeBytes.push(length);
    start += length;
  }
  return { channels, planeBytes: hasBuffers ? planeBytes : [start] };
}

/** undefined for a format that cannot be converted. `planeStarts` says where its buffers lie in a frame's bytes. */
export function rawLayoutOf(
  format: Format & Pick<DriverTraits, "isGreyFull">,
  planeStarts: number[] = [],
): RawLayout | undefined {
  const { width, height, field, colorspace, ycbcrEncoding, quantization } = format;
  const row = PIXEL_FORMATS.get(format.format);
  if (!row || !width || !height) return undefined;
  const { channels, planeBytes } = locateChannels(row, format, planeStarts);
  const model = row.mosaic ? "bayer" : channels.has("R") ? "rgb" : channels.has("U") ? "ycbcr" : "grey";
  const isFullByDefault =
    model === "rgb" ||
    model === "bayer" ||
    colorspace === Colorspace.JPEG ||
    (model === "grey" && (colorspace === Colorspace.RAW || format.isGreyFull));
  return {
    source: {
      width,
      height,
      model,
      channels: [..."YUVRGB"].flatMap((letter) => channels.get(letter) ?? []),
      mosaic: row.mosaic,
      firstField: FIRST_FIELDS[field],
      // A field that was scaled to half the width too, such as 352x288, has its shape already.
      isHalfHeight: SINGLE_FIELDS.includes(field) && width > 2 * height && !row.mosaic,
      weights: (ycbcrEncoding === YcbcrEnc.DEFAULT ? BY_COLORSPACE[colorspace] : BY_ENCODING[ycbcrEncoding]) ?? BT601,
      limitedRange: quantization === Quantization.DEFAULT ? !isFullByDefault : quantization === Quantization.LIM_RANGE,
    },
    planeBytes,
  };
}
