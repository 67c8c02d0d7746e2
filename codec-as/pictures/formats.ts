/**
 * How a pixel format stores its samples. The letters are Y, U (Cb), V (Cr), R, G and B, and x for what is not read.
 * A format has either `bytes` or `word`.
 */
export interface PixelFormat {
  /** For each plane, the bytes that repeat along a row. */
  bytes?: string[];
  /** The bits of a pixel's 16-bit word, from the highest. */
  word?: string;
  isBigEndian?: boolean;
  /** The pixels across and down that share one U and one V. */
  chroma?: [across: number, down: number];
  /** The Y samples lie behind this 2x2 pattern of colour filters. */
  mosaic?: string;
}

const Y10 = "xxxxxxYYYYYYYYYY";
const Y12 = "xxxxYYYYYYYYYYYY";
const Y14 = "xxYYYYYYYYYYYYYY";
const Y16 = "YYYYYYYYYYYYYYYY";
/** MIPI gathers the lowest bits of a few samples in bytes of their own. */
const [MIPI_10, MIPI_12, MIPI_14] = ["YYYYx", "YYx", "YYYYxxx"];

/** The fourccs that share a row differ only in what x holds, or in having a buffer for each plane. */
const ROWS: [fourccs: string[], PixelFormat][] = [
  [["YUYV"], { bytes: ["YUYV"], chroma: [2, 1] }],
  [["YVYU"], { bytes: ["YVYU"], chroma: [2, 1] }],
  [["UYVY"], { bytes: ["UYVY"], chroma: [2, 1] }],
  [["VYUY"], { bytes: ["VYUY"], chroma: [2, 1] }],
  [["NV12", "NM12"], { bytes: ["Y", "UV"], chroma: [2, 2] }],
  [["NV21", "NM21"], { bytes: ["Y", "VU"], chroma: [2, 2] }],
  [["NV16", "NM16"], { bytes: ["Y", "UV"], chroma: [2, 1] }],
  [["NV61", "NM61"], { bytes: ["Y", "VU"], chroma: [2, 1] }],
  [["NV24"], { bytes: ["Y", "UV"] }],
  [["NV42"], { bytes: ["Y", "VU"] }],
  [["P010"], { bytes: ["xY", "xUxV"], chroma: [2, 2] }],
  [["YU12", "YM12"], { bytes: ["Y", "U", "V"], chroma: [2, 2] }],
  [["YV12", "YM21"], { bytes: ["Y", "V", "U"], chroma: [2, 2] }],
  [["422P", "YM16"], { bytes: ["Y", "U", "V"], chroma: [2, 1] }],
  [["YM61"], { bytes: ["Y", "V", "U"], chroma: [2, 1] }],
  [["YM24"], { bytes: ["Y", "U", "V"] }],
  [["YM42"], { bytes: ["Y", "V", "U"] }],
  [["YUV3"], { bytes: ["YUV"] }],
  [["YUV4", "AYUV", "XYUV"], { bytes: ["xYUV"] }],
  [["VUYA", "VUYX"], { bytes: ["VUYx"] }],
  [["YUVA", "YUVX"], { bytes: ["YUVx"] }],

  [["RGB3"], { bytes: ["RGB"] }],
  [["BGR3"], { bytes: ["BGR"] }],
  [["BGR4", "AR24", "XR24"], { bytes: ["BGRx"] }],
  [["RGB4", "BA24", "BX24"], { bytes: ["xRGB"] }],
  [["AB24", "XB24"], { bytes: ["RGBx"] }],
  [["RA24", "RX24"], { bytes: ["xBGR"] }],
  [["RGBP"], { word: "RRRRRGGGGGGBBBBB" }],
  [["RGBR"], { word: "RRRRRGGGGGGBBBBB", isBigEndian: true }],
  [["RGBO", "AR15", "XR15"], { word: "xRRRRRGGGGGBBBBB" }],
  [["RGBQ", "AR15-BE", "XR15-BE"], { word: "xRRRRRGGGGGBBBBB", isBigEndian: true }],

  [["GREY"], { bytes: ["Y"] }],
  [["Y10 "], { word: Y10 }],
  [["Y12 "], { word: Y12 }],
  [["Y14 "], { word: Y14 }],
  [["Y16 "], { word: Y16 }],
  [["Y16 -BE"], { word: Y16, isBigEndian: true }],
  [["Y10P"], { bytes: [MIPI_10] }],
  [["Y12P"], { bytes: [MIPI_12] }],
  [["Y14P"], { bytes: [MIPI_14] }],
];

const MOSAICS = ["BGGR", "GBRG", "GRBG", "RGGB"];

/** Each row has a fourcc for each of those patterns. */
const BAYER_ROWS: typeof ROWS = [
  [["BA81", "GBRG", "GRBG", "RGGB"], { bytes: ["Y"] }],
  [["BG10", "GB10", "BA10", "RG10"], { word: Y10 }],
  [["BG12", "GB12", "BA12", "RG12"], { word: Y12 }],
  [["BG14", "GB14", "GR14", "RG14"], { word: Y14 }],
  [["BYR2", "GB16", "GR16", "RG16"], { word: Y16 }],
  [["pBAA", "pGAA", "pgAA", "pRAA"], { bytes: [MIPI_10] }],
  [["pBCC", "pGCC", "pgCC", "pRCC"], { bytes: [MIPI_12] }],
  [["pBEE", "pGEE", "pgEE", "pREE"], { bytes: [MIPI_14] }],
];

export const PIXEL_FORMATS = new Map<string, PixelFormat>([
  ...ROWS.flatMap(([fourccs, row]) => fourccs.map((fourcc) => [fourcc, row] as const)),
  ...BAYER_ROWS.flatMap(([fourccs, row]) =>
    fourccs.map((fourcc, index) => [fourcc, { ...row, mosaic: MOSAICS[index] }] as const),
  ),
]);
