import { DvFlag } from "../../codec-as/constants.ts";
import type { Structs } from "../../codec-as/generated/structs.ts";
import { V4l2Error } from "../../protocol/errors.ts";
import type { BtTimings, Timings } from "../../protocol/model/source.ts";
import { pickByName } from "../../protocol/text/names.ts";
import { fractionOf, isKnown } from "../../protocol/video/fraction.ts";
import { enumerate } from "../ioctl/enumerate.ts";
import { ABSENT, type VideoFile } from "../ioctl/video-file.ts";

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

export async function readTimings(file: VideoFile): Promise<Timings | null> {
  return timingsOf(await file.optional("VIDIOC_G_DV_TIMINGS", {}));
}

export async function detectTimings(file: VideoFile): Promise<Timings | null> {
  return timingsOf(await file.optional("VIDIOC_QUERY_DV_TIMINGS", {}, [...ABSENT, "ENOLINK", "ENOLCK", "ERANGE"]));
}

export async function listTimings(file: VideoFile): Promise<Timings[]> {
  const entries = await enumerate(file, "VIDIOC_ENUM_DV_TIMINGS", (index) => ({ index }));
  return entries.flatMap(({ timings }) => timingsOf(timings) ?? []);
}

export async function resolveTimings(file: VideoFile, wanted: number | string | BtTimings): Promise<BtTimings> {
  if (typeof wanted === "object") return wanted;
  const listed = await listTimings(file);
  if (typeof wanted === "string") return pickByName("timings", wanted, listed, ({ name }) => name).bt;
  const found = listed[wanted];
  if (found) return found.bt;
  throw new V4l2Error(
    "NOT_FOUND",
    `There are no timings number ${wanted}; the current input or output lists ${listed.length}.`,
  );
}

export async function writeTimings(file: VideoFile, bt: BtTimings): Promise<void> {
  await file.call("VIDIOC_S_DV_TIMINGS", { bt });
}
