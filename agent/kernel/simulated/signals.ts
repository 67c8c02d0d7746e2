// The broadcast standards and the HDMI timings that the simulated devices know.
import type { Fraction } from "../../../protocol/model/basics.ts";

export interface AnalogueStandard {
  id: bigint;
  name: string;
  frameperiod: Fraction;
  framelines: number;
  width: number;
  height: number;
  pixelaspect: Fraction;
}

export const STANDARDS: [AnalogueStandard, ...AnalogueStandard[]] = [
  {
    id: 0xffn,
    name: "PAL",
    frameperiod: { numerator: 1, denominator: 25 },
    framelines: 625,
    width: 720,
    height: 576,
    pixelaspect: { numerator: 54, denominator: 59 },
  },
  {
    id: 0xb000n,
    name: "NTSC",
    frameperiod: { numerator: 1001, denominator: 30_000 },
    framelines: 525,
    width: 720,
    height: 480,
    pixelaspect: { numerator: 11, denominator: 10 },
  },
];

const HD = {
  width: 1280,
  height: 720,
  pixelclock: 74_250_000,
  hsync: 40,
  hbackporch: 220,
  vfrontporch: 5,
  vsync: 5,
  vbackporch: 20,
};

export const TIMINGS = [
  { fps: 60, bt: { ...HD, hfrontporch: 110 } },
  { fps: 50, bt: { ...HD, hfrontporch: 440 } },
  {
    fps: 50,
    bt: {
      width: 720,
      height: 576,
      pixelclock: 27_000_000,
      hfrontporch: 12,
      hsync: 64,
      hbackporch: 68,
      vfrontporch: 5,
      vsync: 5,
      vbackporch: 39,
    },
  },
];
