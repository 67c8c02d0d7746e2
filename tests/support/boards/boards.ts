// Graphs as their owners have posted them. The sensors' timings are of the right size, and no data sheet's.
import type { Board } from "./board.ts";

const mode = (width: number, height: number, pixelRate: number, lineLength: number, lines: number) => ({
  width,
  height,
  pixelRate,
  lineLength,
  lines,
});

const embedded = (width: number) => ({ code: 0x7002, width, height: 1 });

export const PI_4: Board = {
  driver: "unicam",
  sensor: "imx219 10-0010",
  modes: [mode(1920, 1080, 182_400_000, 3448, 1763), mode(640, 480, 182_400_000, 3448, 1763)],
  bridges: {},
  dataPads: { "imx219 10-0010:1": embedded(16_384) },
  captures: ["unicam-image"],
  links: ["imx219 10-0010:1 ==> unicam-embedded:0", "imx219 10-0010:0 ==> unicam-image:0"],
};

/** The links are as libcamera leaves them, and the pads as they are after a boot. */
export const PI_5: Board = {
  driver: "rp1-cfe",
  sensor: "imx708",
  lens: "dw9807 4-000c",
  modes: [mode(2304, 1296, 585_600_000, 7824, 2494), mode(1536, 864, 566_400_000, 5216, 3619)],
  bridges: { csi2: { 0: [4], 1: [5], 2: [6] }, "pisp-fe": { 0: [2] } },
  dataPads: { "imx708:1": embedded(28_800), "csi2:1": embedded(16_384), "csi2:5": embedded(16_384) },
  waitsForLinkedNodes: true,
  captures: ["rp1-cfe-fe_image0", "rp1-cfe-csi2_ch0", "rp1-cfe-csi2_ch2"],
  links: [
    "imx708:0 ==> csi2:0",
    "imx708:1 ==> csi2:1",
    "pisp-fe:2 => rp1-cfe-fe_image0:0",
    "csi2:4 -> rp1-cfe-csi2_ch0:0",
    "csi2:4 => pisp-fe:0",
    "csi2:5 => rp1-cfe-embedded:0",
    "csi2:6 -> rp1-cfe-csi2_ch2:0",
    "rp1-cfe-fe_config:0 => pisp-fe:1",
    "pisp-fe:4 => rp1-cfe-fe_stats:0",
  ],
};

export const RKISP1: Board = {
  driver: "rkisp1",
  sensor: "ov4689 2-0036",
  modes: [mode(2688, 1520, 480_000_000, 10_296, 1554)],
  bridges: {
    rkisp1_csi: { 0: [1] },
    rkisp1_isp: { 0: [2] },
    rkisp1_resizer_mainpath: { 0: [1] },
    rkisp1_resizer_selfpath: { 0: [1] },
  },
  captures: ["rkisp1_mainpath", "rkisp1_selfpath"],
  links: [
    "ov4689 2-0036:0 => rkisp1_csi:0",
    "rkisp1_csi:1 => rkisp1_isp:0",
    "rkisp1_params:0 ==> rkisp1_isp:1",
    "rkisp1_isp:3 ==> rkisp1_stats:0",
    "rkisp1_isp:2 => rkisp1_resizer_mainpath:0",
    "rkisp1_isp:2 => rkisp1_resizer_selfpath:0",
    "rkisp1_resizer_mainpath:1 ==> rkisp1_mainpath:0",
    "rkisp1_resizer_selfpath:1 ==> rkisp1_selfpath:0",
  ],
};
