import { Colorspace, Quantization, YcbcrEnc } from "../../codec-as/constants.ts";
import { PixelLayout, type PixelSource } from "../../codec-as/pixels.ts";
import type { Format } from "../../protocol/model/modes.ts";

const { yuyv, uyvy, semiPlanar, planar, grey, y16, rgb, bgr } = PixelLayout;

/** Layout and bytes per pixel in the first plane. NM12 and YM12 are NV12 and YU12 with a buffer for each plane. */
const LAYOUTS: Record<string, [number, number]> = {
  YUYV: [yuyv, 2],
  UYVY: [uyvy, 2],
  NV12: [semiPlanar, 1],
  NM12: [semiPlanar, 1],
  YU12: [planar, 1],
  YM12: [planar, 1],
  GREY: [grey, 1],
  "Y16 ": [y16, 2],
  RGB3: [rgb, 3],
  BGR3: [bgr, 3],
};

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

export interface RawLayout {
  source: PixelSource;
  /** How much of each buffer the picture takes. A frame with less is short. The converter gets these parts joined. */
  planeBytes: number[];
}

/** undefined for a format that cannot be converted. */
export function rawLayoutOf({
  format,
  width,
  height,
  planes,
  colorspace,
  ycbcrEncoding,
  quantization,
}: Format): RawLayout | undefined {
  const [layout, pixelBytes = 0] = LAYOUTS[format] ?? [];
  if (layout === undefined || !width || !height) return undefined;
  // Some drivers leave the stride at zero.
  const stride = Math.max(planes[0]?.bytesPerLine ?? 0, width * pixelBytes);
  const chromaPlanes = layout === planar ? 2 : layout === semiPlanar ? 1 : 0;
  const chromaStride = chromaPlanes && (planes[1]?.bytesPerLine || Math.ceil(stride / chromaPlanes));
  const [lumaBytes, chromaBytes] = [stride * height, chromaStride * Math.ceil(height / 2)];
  const parts = [lumaBytes, chromaBytes, chromaBytes].slice(0, 1 + chromaPlanes);
  // The last row's padding may be left out.
  const joined = chromaPlanes ? lumaBytes + chromaPlanes * chromaBytes : lumaBytes - stride + width * pixelBytes;
  const isFullByDefault = layout >= rgb || colorspace === Colorspace.JPEG;
  return {
    source: {
      layout,
      width,
      height,
      stride,
      cb: lumaBytes,
      cr: lumaBytes + chromaBytes,
      chromaStride,
      weights: (ycbcrEncoding === YcbcrEnc.DEFAULT ? BY_COLORSPACE[colorspace] : BY_ENCODING[ycbcrEncoding]) ?? BT601,
      limitedRange: quantization === Quantization.DEFAULT ? !isFullByDefault : quantization === Quantization.LIM_RANGE,
    },
    planeBytes: planes.length > 1 ? parts : [joined],
  };
}
