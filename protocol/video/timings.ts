import { DvFlag } from "../../codec-as/constants.ts";
import type { Structs } from "../../codec-as/generated/structs.ts";
import type { Timings } from "../model/source.ts";
import { fractionOf, isKnown } from "./fraction.ts";

type RawTimings = Structs["v4l2_dv_timings"];

export function timingsOf(raw: RawTimings | undefined): Timings | null {
  if (!raw?.bt) return null;
  const { bt } = raw;
  const fullWidth = bt.width + bt.hfrontporch + bt.hsync + bt.hbackporch;
  const secondField = bt.interlaced ? bt.il_vfrontporch + bt.il_vsync + bt.il_vbackporch : 0;
  const fullHeight = bt.height + bt.vfrontporch + bt.vsync + bt.vbackporch + secondField;
  // The 59.94 Hz variants of 60 Hz modes have the same pixel clock, and set a flag.
  const [slower, faster] = bt.flags & DvFlag.REDUCED_FPS ? [1001n, 1000n] : [1n, 1n];
  const period = fractionOf(BigInt(fullWidth) * BigInt(fullHeight) * slower, bt.pixelclock * faster);
  const interval = isKnown(period) ? period : null;
  const refresh = interval
    ? Number((((bt.interlaced ? 2 : 1) * interval.denominator) / interval.numerator).toFixed(2))
    : "";
  const name = `${bt.width}x${bt.height}${bt.interlaced ? "i" : "p"}${refresh}`;
  return {
    name,
    width: bt.width,
    height: bt.height,
    interlaced: bt.interlaced !== 0,
    interval,
    bt: { ...bt, pixelclock: Number(bt.pixelclock) },
  };
}
