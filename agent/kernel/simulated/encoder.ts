import { BufType, Cap, Cid } from "../../../codec-as/constants.ts";
import type { SizeChoice } from "../../../protocol/model/modes.ts";
import { Controls } from "./controls.ts";
import type { Driver, SimulatedDevice } from "./driver.ts";
import { formatModes, Stream, streamHandlers } from "./stream.ts";

const ONE = { numerator: 1, denominator: 1 };

const SIZES: SizeChoice[] = [
  {
    type: "stepwise",
    min: { width: 32, height: 32 },
    max: { width: 1920, height: 1088 },
    step: { width: 16, height: 16 },
    intervals: [{ type: "continuous", min: { numerator: 1, denominator: 240 }, max: ONE, step: ONE }],
  },
];

function session(): Driver {
  const raw = new Stream(BufType.VIDEO_OUTPUT_MPLANE, [formatModes("NV12", SIZES)]);
  const coded = new Stream(BufType.VIDEO_CAPTURE_MPLANE, [formatModes("H264", SIZES)]);
  const formats = streamHandlers(raw, coded);
  const controls = new Controls([
    {
      id: Cid.MPEG_VIDEO_BITRATE,
      name: "Video Bitrate",
      min: 25_000,
      max: 25_000_000,
      step: 25_000,
      default: 10_000_000,
    },
  ]);
  return {
    ioctls: {
      ...formats,
      ...controls.handlers,
      // Setting the raw queue also sets the coded queue's size and rate. The coded rate can be changed afterwards.
      VIDIOC_S_FMT(format) {
        const reply = formats.VIDIOC_S_FMT(format);
        coded.picture = { ...raw.picture, format: coded.picture.format };
        return format.type === coded.type ? formats.VIDIOC_G_FMT(format) : reply;
      },
      VIDIOC_S_PARM(parm) {
        const reply = formats.VIDIOC_S_PARM(parm);
        if (parm.output) coded.interval = raw.interval;
        return reply;
      },
    },
  };
}

/** A stateful encoder: each descriptor is an encoding session with settings of its own. */
export function encoder(): SimulatedDevice {
  return {
    name: "Simulated encoder",
    driverName: "simulated",
    bus: "platform:encoder",
    deviceCaps: Cap.VIDEO_M2M_MPLANE | Cap.STREAMING,
    open: session,
  };
}
