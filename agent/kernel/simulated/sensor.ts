import { BufType, Cap, Cid, CtrlFlag, CtrlType } from "../../../codec-as/constants.ts";
import type { SizeChoice } from "../../../protocol/model/modes.ts";
import { Controls } from "./controls.ts";
import type { SimulatedDevice } from "./driver.ts";
import type { ImagerFactory } from "./picture.ts";
import { formatModes, Stream, streamHandlers } from "./stream.ts";
import { Streamer } from "./streamer.ts";

const ONE = { numerator: 1, denominator: 1 };
const PRIVATE = 0x98_f000;

const SIZES: SizeChoice[] = [
  {
    type: "stepwise",
    min: { width: 64, height: 64 },
    max: { width: 1920, height: 1080 },
    step: { width: 16, height: 2 },
    intervals: [{ type: "continuous", min: { numerator: 1, denominator: 120 }, max: ONE, step: ONE }],
  },
];

/** A multi-planar sensor with any rate from 1 to 120 fps, and a control of each of the rarer types. */
export function sensor(imager?: ImagerFactory): SimulatedDevice {
  const stream = new Stream(
    BufType.VIDEO_CAPTURE_MPLANE,
    ["NV12", "NM12", "GREY"].map((format) => formatModes(format, SIZES)),
  );
  const controls = new Controls([
    { id: Cid.BRIGHTNESS, name: "Brightness", max: 255, default: 128 },
    {
      id: Cid.EXPOSURE,
      name: "Exposure",
      type: CtrlType.INTEGER64,
      min: 20_000,
      max: 10_000_000_000n,
      default: 5_000_000,
    },
    { id: PRIVATE, name: "Calibrate", type: CtrlType.BUTTON, max: 0, step: 0 },
    { id: PRIVATE + 1, name: "Trigger Lines", type: CtrlType.BITMASK, max: 0x8000_000f, step: 0, default: 1 },
    {
      id: PRIVATE + 2,
      name: "Link Frequency",
      type: CtrlType.INTEGER_MENU,
      max: 2,
      menu: { 0: 297_000_000, 2: 445_500_000 },
    },
    { id: PRIVATE + 3, name: "User Label", type: CtrlType.STRING, max: 15, payload: new Uint8Array(16) },
    {
      id: PRIVATE + 4,
      name: "Colour Matrix",
      type: CtrlType.U16,
      max: 65_535,
      dims: [3, 3],
      payload: new Uint8Array(18),
    },
    { id: PRIVATE + 5, name: "Metering Area", type: CtrlType.AREA, payload: new Uint8Array(8) },
    { id: PRIVATE + 6, name: "Temperature", max: 120, default: 41, flags: CtrlFlag.READ_ONLY },
  ]);
  const driver = new Streamer(stream, controls, imager).drive({
    ioctls: { ...streamHandlers(stream), ...controls.handlers },
  });
  return {
    name: "Simulated sensor",
    driverName: "simulated",
    bus: "platform:sensor",
    deviceCaps: Cap.VIDEO_CAPTURE_MPLANE | Cap.STREAMING,
    open: () => driver,
  };
}
