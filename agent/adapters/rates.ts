// Presents a frame rate that is set by other means through G_PARM, S_PARM and ENUM_FRAMEINTERVALS.
import { Cap, RangeType } from "../../codec-as/constants.ts";
import type { Fraction } from "../../protocol/model/basics.ts";
import type { IntervalChoice } from "../../protocol/model/modes.ts";
import { isKnown } from "../../protocol/video/fraction.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { refuse } from "../kernel/kernel.ts";
import type { Handlers } from "./adapter.ts";

export interface Rate {
  /** Returns undefined if the device reports no rate. */
  read(): Promise<Fraction | undefined>;
  write(wanted: Fraction): Promise<void>;
}

export function parmHandlers(node: VideoFile, rate: Rate): Handlers {
  async function parm(type: number, wanted?: Fraction) {
    const before = (await rate.read()) ?? refuse("ENOTTY");
    if (type !== node.bufferType("capture")) refuse("EINVAL");
    const timeperframe = isKnown(wanted) ? await rate.write(wanted).then(() => rate.read()) : before;
    return { capture: { capability: Cap.TIMEPERFRAME, timeperframe } };
  }
  return {
    VIDIOC_G_PARM: ({ type }) => parm(type),
    VIDIOC_S_PARM: ({ type, capture }) => parm(type, capture?.timeperframe),
  };
}

export function intervalEntry(choice: IntervalChoice) {
  if (choice.type === "discrete") return { type: RangeType.DISCRETE, discrete: choice.interval, stepwise: undefined };
  const { type, ...stepwise } = choice;
  return { type: type === "stepwise" ? RangeType.STEPWISE : RangeType.CONTINUOUS, stepwise, discrete: undefined };
}
