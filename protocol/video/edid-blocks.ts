// Encodes the blocks of an EDID, as VESA's E-EDID and DisplayID 1.3, CTA-861 and HDMI lay them out.
import { checksumOf, EDID_BLOCK } from "./edid.ts";

type Axis = [active: number, frontPorch: number, sync: number, backPorch: number];

export interface DetailedTiming {
  kilohertz: number;
  horizontal: Axis;
  vertical: Axis;
  /** The horizontal sync pulse is always positive. */
  hasPositiveVsync: boolean;
}

export interface Display {
  connector: "vga" | "dvi" | "hdmi" | "displayport";
  preferred: DetailedTiming;
  /** The highest pixel clock. */
  megahertz: number;
}

export interface HdmiFeatures {
  /** The highest TMDS character rate. */
  megahertz: number;
  /** The codes of further formats, and of those that work only in YCbCr 4:2:0. */
  vics?: number[];
  vics420?: number[];
}

const NAME = "v4l2-remote";
/** The PNP id for displays that Linux makes up. */
const MANUFACTURER = "LNX";
const YEAR = 2020;
const WIDTH_MM = 480;
/** A gamma of 2.2. */
const GAMMA = 120;
/** The x and y of sRGB's red, green, blue and white. */
const SRGB = [0.64, 0.33, 0.3, 0.6, 0.15, 0.06, 0.3127, 0.329];
/** Each has 8 bits for a colour, except that EDID 1.3, which HDMI requires, cannot say so. */
const INPUTS = { vga: 0x08, dvi: 0xa1, hdmi: 0x80, displayport: 0xa5 };
const ASPECTS = ["16:10", "4:3", "5:4", "16:9"];
/** Computers' modes at 60 Hz, by width and aspect ratio. */
const STANDARD_TIMINGS = [
  [1920, "16:9"],
  [1680, "16:10"],
  [1600, "16:9"],
  [1440, "16:10"],
  [1280, "5:4"],
  [1280, "4:3"],
  [1280, "16:10"],
  [1280, "16:9"],
] as const;
/** 1080p at 60, 50, 30, 25 and 24 Hz, 720p at 60 and 50 Hz, 576p, 480p and VGA. Many bridges cannot take interlace. */
const HD_VICS = [16, 31, 34, 33, 32, 4, 19, 18, 17, 3, 2, 1];
/** A faster signal needs HDMI 2.0. */
const HDMI_1_MEGAHERTZ = 340;

export const CTA_EXTENSION = 2;
export const DataBlock = { AUDIO: 1, VIDEO: 2, VENDOR: 3, SPEAKERS: 4, EXTENDED: 7 };
export const Extended = { CAPABILITY: 0, COLORIMETRY: 5, HDR: 6, VIDEO_420: 14 };
export const HDMI_OUI = [0x03, 0x0c, 0x00];
export const HDMI_FORUM_OUI = [0xd8, 0x5d, 0xc4];

const ascii = (text: string) => [...text].map((letter) => letter.charCodeAt(0));
const littleEndian = (value: number, bytes = 2) => Array.from({ length: bytes }, (_, at) => (value >> (8 * at)) & 255);
const blankingOf = ([, front, sync, back]: Axis) => front + sync + back;
const heightMm = ({ horizontal, vertical }: DetailedTiming) => Math.round((WIDTH_MM * vertical[0]) / horizontal[0]);
/** Two 12-bit numbers: their low bytes, and then their high nibbles. */
const pair = (a: number, b: number) => [a & 255, b & 255, ((a >> 8) << 4) | (b >> 8)];

function block(bytes: number[]): Uint8Array {
  const result = new Uint8Array(EDID_BLOCK);
  result.set(bytes);
  result[EDID_BLOCK - 1] = checksumOf(result);
  return result;
}

function detailedTiming(timing: DetailedTiming): number[] {
  const { kilohertz, horizontal, vertical, hasPositiveVsync } = timing;
  const [[width, hFront, hSync], [height, vFront, vSync]] = [horizontal, vertical];
  const separateSync = 0x1a | (hasPositiveVsync ? 0x04 : 0);
  return [
    ...littleEndian(kilohertz / 10),
    ...pair(width, blankingOf(horizontal)),
    ...pair(height, blankingOf(vertical)),
    ...[hFront & 255, hSync & 255, ((vFront & 15) << 4) | (vSync & 15)],
    ((hFront >> 8) << 6) | ((hSync >> 8) << 4) | ((vFront >> 4) << 2) | (vSync >> 4),
    ...pair(WIDTH_MM, heightMm(timing)),
    ...[0, 0, separateSync],
  ];
}

function descriptor(tag: number, data: number[], padding = 0x20): number[] {
  return [0, 0, 0, tag, 0, ...data, ...new Array<number>(13 - data.length).fill(padding)];
}

function chromaticity(): number[] {
  const values = SRGB.map((value) => Math.round(value * 1024));
  const lowBits = (four: number[]) => four.reduce((bits, value) => (bits << 2) | (value & 3), 0);
  return [lowBits(values.slice(0, 4)), lowBits(values.slice(4)), ...values.map((value) => value >> 2)];
}

export function baseBlock({ connector, preferred, megahertz }: Display, extensions: number): Uint8Array {
  const manufacturer = ascii(MANUFACTURER).reduce((bits, letter) => (bits << 5) | (letter & 31), 0);
  const isVersion3 = connector === "hdmi";
  // sRGB, and a preferred timing. For a digital input of EDID 1.4, the bit for an RGB display means YCbCr instead.
  const features = 0x06 | (isVersion3 || connector === "vga" ? 0x08 : 0);
  const [hertz, kilohertz] = [
    [23, 61],
    [26, megahertz > HDMI_1_MEGAHERTZ ? 136 : 80],
  ];
  return block([
    ...[0, 255, 255, 255, 255, 255, 255, 0],
    ...littleEndian(manufacturer).reverse(),
    // The product code, no serial number and no week.
    ...[...littleEndian(1), 0, 0, 0, 0, 0, YEAR - 1990],
    ...[1, isVersion3 ? 3 : 4],
    ...[INPUTS[connector], WIDTH_MM / 10, heightMm(preferred) / 10, GAMMA, features],
    ...chromaticity(),
    // 640x480, 800x600 and 1024x768 at 60 Hz.
    ...[0x21, 0x08, 0],
    ...STANDARD_TIMINGS.flatMap(([width, aspect]) => [width / 8 - 31, ASPECTS.indexOf(aspect) << 6]),
    ...detailedTiming(preferred),
    ...descriptor(0xfd, [...hertz, ...kilohertz, megahertz / 10, isVersion3 ? 0 : 1, 0x0a]),
    ...descriptor(0xfc, ascii(`${NAME}\n`)),
    ...descriptor(0x10, [], 0),
    extensions,
  ]);
}

const dataBlock = (tag: number, ...payload: number[]) => [(tag << 5) | payload.length, ...payload];

function hdmiBlocks({ megahertz, vics = [] }: HdmiFeatures): number[] {
  const isVersion2 = megahertz > HDMI_1_MEGAHERTZ;
  // HDMI 1.4 has codes of its own for 2160p at 30, 25 and 24 Hz.
  const formats = vics.length ? [0x20, 0, 3 << 5, 1, 2, 3] : [0];
  const [address, deepColour] = [[0x10, 0], 0];
  const clock = Math.min(megahertz, HDMI_1_MEGAHERTZ) / 5;
  const [version, hasScdc] = [1, 0x80];
  return [
    ...dataBlock(DataBlock.VENDOR, ...HDMI_OUI, ...address, deepColour, clock, ...formats),
    ...(isVersion2 ? dataBlock(DataBlock.VENDOR, ...HDMI_FORUM_OUI, version, megahertz / 5, hasScdc, 0) : []),
  ];
}

/** Without `hdmi`, the block is for DisplayPort. */
export function ctaBlock(hdmi?: HdmiFeatures): Uint8Array {
  const { vics = [], vics420 = [] } = hdmi ?? {};
  const data = [
    ...dataBlock(DataBlock.VIDEO, ...vics, ...HD_VICS),
    // Stereo PCM at 32, 44.1 and 48 kHz, with 16, 20 or 24 bits, on the front speakers.
    ...dataBlock(DataBlock.AUDIO, 0x09, 0x07, 0x07),
    ...dataBlock(DataBlock.SPEAKERS, 1, 0, 0),
    ...(hdmi ? hdmiBlocks(hdmi) : []),
    // Either quantization range can be chosen, and nothing is overscanned.
    ...dataBlock(DataBlock.EXTENDED, Extended.CAPABILITY, 0xca),
    ...dataBlock(DataBlock.EXTENDED, Extended.COLORIMETRY, 0, 0),
    ...dataBlock(DataBlock.EXTENDED, Extended.HDR, 1, 0),
    ...(vics420.length ? dataBlock(DataBlock.EXTENDED, Extended.VIDEO_420, ...vics420) : []),
  ];
  // Underscan, basic audio, both kinds of YCbCr, and one native timing.
  return block([CTA_EXTENSION, 3, 4 + data.length, 0xf1, ...data]);
}

export function displayIdBlock({ connector, preferred }: Display): Uint8Array {
  const { kilohertz, horizontal, vertical, hasPositiveVsync } = preferred;
  const [[width], [height]] = [horizontal, vertical];
  const part = (tag: number, ...payload: number[]) => [tag, 0, payload.length, ...payload];
  const axis = (sizes: Axis, isPositive: boolean) =>
    [sizes[0], blankingOf(sizes), sizes[1] + (isPositive ? 0x8000 : 0), sizes[2]].flatMap((n) => littleEndian(n - 1));
  const size = [WIDTH_MM * 10, heightMm(preferred) * 10, width, height].flatMap((n) => littleEndian(n));
  const [isPreferred, aspect] = [0x80, width * 9 === height * 16 ? 4 : 5];
  // HDMI 2.0 on one link, or DisplayPort 1.2 on four lanes.
  const link = connector === "hdmi" ? [0x71, 0x20] : [0xa4, 0x12];
  const [eightBits, rgbOfEightBits] = [0x77, 0x02];
  const data = [
    ...part(0x00, ...ascii(MANUFACTURER), ...littleEndian(1), 0, 0, 0, 0, 0, YEAR - 2000, NAME.length, ...ascii(NAME)),
    ...part(0x01, ...size, 0, GAMMA, Math.round((100 * width) / height) - 100, eightBits),
    ...part(0x0f, ...link, rgbOfEightBits, 0, 0, 0, 0, 0, 0, 0),
    ...part(
      0x03,
      ...littleEndian(kilohertz / 10 - 1, 3),
      isPreferred | aspect,
      ...axis(horizontal, true),
      ...axis(vertical, hasPositiveVsync),
    ),
  ];
  const [version, standaloneDisplay] = [0x13, 3];
  const section = [version, data.length, standaloneDisplay, 0, ...data];
  return block([0x70, ...section, checksumOf(Uint8Array.of(...section, 0))]);
}

/** EDID 1.3 needs this list before two or more extensions. */
export const blockMap = (extensions: Uint8Array[]): Uint8Array => block([0xf0, ...extensions.map(([tag = 0]) => tag)]);
