import { BufType, Cap, SelTarget } from "../../../codec-as/constants.ts";
import { clamp, type Driver, entryAt, refuse, type SimulatedDevice } from "./driver.ts";
import { discreteSize, formatModes, Stream, streamHandlers } from "./stream.ts";

const SCREEN = { left: 0, top: 0, width: 1280, height: 720 };
const SMALLEST = 16;
const ANALOGUE_OUTPUT = 2;

/** A display that repeats frames to reach lower rates, and can put the image anywhere on its screen. */
export function output(): SimulatedDevice {
  const sizes = [discreteSize(640, 480, [60, 30, 15]), discreteSize(1280, 720, [60, 30, 15])];
  const stream = new Stream(BufType.VIDEO_OUTPUT, [formatModes("YUYV", sizes), formatModes("NV12", sizes)], 8);
  const outputs = ["Main", "Monitor"];
  let selected = 0;
  let compose = SCREEN;

  const driver: Driver = {
    ioctls: {
      ...streamHandlers(stream),
      VIDIOC_ENUMOUTPUT: ({ index }) => ({ name: entryAt(outputs, index), type: ANALOGUE_OUTPUT }),
      VIDIOC_G_OUTPUT: () => ({ value: selected }),
      VIDIOC_S_OUTPUT({ value }) {
        selected = outputs.indexOf(entryAt(outputs, value));
      },
      VIDIOC_G_SELECTION({ type, target }) {
        if (type !== BufType.VIDEO_OUTPUT || target < SelTarget.COMPOSE || target > SelTarget.COMPOSE_BOUNDS)
          refuse("EINVAL");
        return { r: target === SelTarget.COMPOSE ? compose : SCREEN };
      },
      VIDIOC_S_SELECTION({ type, target, r }) {
        if (type !== BufType.VIDEO_OUTPUT || target !== SelTarget.COMPOSE) refuse("EINVAL");
        const [width, height] = [clamp(r.width, SMALLEST, SCREEN.width), clamp(r.height, SMALLEST, SCREEN.height)];
        compose = {
          left: clamp(r.left, 0, SCREEN.width - width),
          top: clamp(r.top, 0, SCREEN.height - height),
          width,
          height,
        };
        return { r: compose };
      },
    },
  };
  return {
    name: "Simulated output",
    driverName: "simulated",
    bus: "platform:output",
    deviceCaps: Cap.VIDEO_OUTPUT | Cap.READWRITE,
    open: () => driver,
  };
}
