// Eight colour bars, in each format that the simulator and the lab's webcam deliver.
import { Cid } from "../../../codec-as/constants.ts";
import type { Controls } from "./controls.ts";
import type { Stream } from "./stream.ts";

/** Makes the pictures of one device. */
export interface Imager {
  /** Is called once in each frame interval. Returns false while there is no picture yet. */
  expose(): boolean;
  /** The newest picture, with a buffer for each plane. */
  planes(): Uint8Array[];
  /** Forgets the picture, since the mode may now change. */
  stop(): void;
}

export type ImagerFactory = (stream: Stream, controls: Controls) => Imager;

type Colour = [y: number, cb: number, cr: number];

/** White, yellow, cyan, green, magenta, red, blue and black, in limited-range BT.601. */
const BARS: Colour[] = [
  [235, 128, 128],
  [210, 16, 146],
  [170, 166, 16],
  [145, 54, 34],
  [106, 202, 222],
  [81, 90, 240],
  [41, 240, 110],
  [16, 128, 128],
];

/** The standard Huffman codes for the size of a DC difference, and for the end of a block. */
const LUMA = { sizes: "00 010 011 100 101 110 1110 11110 111110".split(" "), end: "1010" };
const CHROMA = { sizes: "00 01 10 110 1110 11110 111110 1111110 11111110".split(" "), end: "00" };

function columns(width: number, step: number, brightness: number): Colour[] {
  return Array.from({ length: Math.ceil(width / step) }, (_, index) => {
    const [y, cb, cr] = BARS[Math.floor((index * step * 8) / width)] as Colour;
    return [Math.max(0, Math.min(255, y + brightness - 128)), cb, cr];
  });
}

/** Flat 8x8 blocks in 4:2:2 and, like many webcams' frames, no Huffman tables. */
function jpeg(width: number, height: number, brightness: number): Buffer {
  const last: Colour = [128, 128, 128];
  function block(component: 0 | 1 | 2, level: number): string {
    const delta = level - last[component];
    last[component] = level;
    const size = 32 - Math.clz32(Math.abs(delta));
    const extra = size ? (delta > 0 ? delta : delta + (1 << size) - 1).toString(2).padStart(size, "0") : "";
    const { sizes, end } = component ? CHROMA : LUMA;
    return sizes[size] + extra + end;
  }
  const row = () =>
    columns(width, 16, brightness)
      .map(([y, cb, cr]) => block(0, y) + block(0, y) + block(1, cb) + block(2, cr))
      .join("");
  const bits = row() + row().repeat(Math.ceil(height / 8) - 1);
  const scan: number[] = [];
  for (let at = 0; at < bits.length; at += 8) {
    const byte = Number.parseInt(bits.slice(at, at + 8).padEnd(8, "1"), 2);
    scan.push(byte);
    if (byte === 0xff) scan.push(0);
  }
  const size = [height, width].map((length) => length.toString(16).padStart(4, "0")).join("");
  const header = `ffd8ffdb004300${"08".repeat(64)}ffc0001108${size}03012100021100031100ffda000c03010002110311003f00`;
  return Buffer.concat([Buffer.from(header, "hex"), Buffer.from(scan), Buffer.from("ffd9", "hex")]);
}

/** A buffer for each plane. An unknown format gets the bytes of YUYV. */
export function colourBars(format: string, width: number, height: number, brightness: number): Buffer[] {
  if (format === "MJPG") return [jpeg(width, height, brightness)];
  function rows(count: number, bytesOfPair: (colour: Colour) => number[]): Buffer {
    const row = Buffer.from(columns(width, 2, brightness).flatMap(bytesOfPair));
    return Buffer.alloc(row.length * count, row);
  }
  if (format === "UYVY") return [rows(height, ([y, cb, cr]) => [cb, y, cr, y])];
  if (format === "Y16 ") return [rows(height, ([y]) => [0, y, 0, y])];
  if (format === "GREY") return [rows(height, ([y]) => [y, y])];
  if (format !== "NV12" && format !== "NM12") return [rows(height, ([y, cb, cr]) => [y, cb, y, cr])];
  const planes = [rows(height, ([y]) => [y, y]), rows(height >> 1, ([, cb, cr]) => [cb, cr])];
  return format === "NM12" ? planes : [Buffer.concat(planes)];
}

/** Shows the bars, which only the brightness changes. */
export const barsImager: ImagerFactory = (stream, controls) => {
  let drawn: { brightness: number; planes: Uint8Array[] } | undefined;
  return {
    expose: () => true,
    planes() {
      const { format, width, height } = stream.picture;
      const brightness = controls.value(Cid.BRIGHTNESS) ?? 128;
      if (drawn?.brightness !== brightness)
        drawn = { brightness, planes: colourBars(format, width, height, brightness) };
      return drawn.planes;
    },
    stop() {
      drawn = undefined;
    },
  };
};
