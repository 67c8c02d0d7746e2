import { BufType, Cap, Cid, CtrlType, Exposure, SelTarget } from "../../../codec-as/constants.ts";
import type { FormatModes } from "../../../protocol/model/modes.ts";
import { type ControlSpec, Controls } from "./controls.ts";
import { type Driver, entryAt, type OpenFile, refuse, type SimulatedDevice } from "./driver.ts";
import type { ImagerFactory } from "./picture.ts";
import { discreteSize, formatModes, Stream, streamHandlers } from "./stream.ts";
import { Streamer } from "./streamer.ts";

const NTSC = { numerator: 100, denominator: 2997 };
const SEVEN_AND_A_HALF = { numerator: 2, denominator: 15 };

const MODES = [
  formatModes("YUYV", [
    discreteSize(640, 480, [30, 15, SEVEN_AND_A_HALF]),
    discreteSize(320, 240, [30, 24, 15, 5]),
    discreteSize(1280, 720, [10, 5]),
    discreteSize(1920, 1080, [5]),
  ]),
  formatModes("MJPG", [
    discreteSize(640, 480, [60, 30, NTSC, 15]),
    discreteSize(1280, 720, [60, 30, NTSC, SEVEN_AND_A_HALF]),
    discreteSize(1920, 1080, [30, 24, 15]),
  ]),
];

const { BOOLEAN, MENU } = CtrlType;

export const WEBCAM_CONTROLS: ControlSpec[] = [
  { id: Cid.BRIGHTNESS, name: "Brightness", max: 255, default: 128 },
  { id: Cid.CONTRAST, name: "Contrast", max: 255, default: 128 },
  { id: Cid.AUTO_WHITE_BALANCE, name: "White Balance, Automatic", type: BOOLEAN, default: 1 },
  { id: Cid.GAIN, name: "Gain", max: 255 },
  {
    id: Cid.POWER_LINE_FREQUENCY,
    name: "Power Line Frequency",
    type: MENU,
    max: 2,
    default: 2,
    menu: { 0: "Disabled", 1: "50 Hz", 2: "60 Hz" },
  },
  {
    id: Cid.WHITE_BALANCE_TEMPERATURE,
    name: "White Balance Temperature",
    min: 2000,
    max: 6500,
    step: 10,
    default: 4000,
    needs: [Cid.AUTO_WHITE_BALANCE, 0],
  },
  {
    id: Cid.EXPOSURE_AUTO,
    name: "Auto Exposure",
    type: MENU,
    max: 3,
    default: 3,
    menu: { 1: "Manual Mode", 3: "Aperture Priority Mode" },
  },
  {
    id: Cid.EXPOSURE_ABSOLUTE,
    name: "Exposure Time, Absolute",
    min: 3,
    max: 2047,
    default: 250,
    needs: [Cid.EXPOSURE_AUTO, Exposure.MANUAL],
  },
  { id: Cid.EXPOSURE_AUTO_PRIORITY, name: "Exposure, Dynamic Framerate", type: BOOLEAN },
  { id: Cid.FOCUS_ABSOLUTE, name: "Focus, Absolute", max: 250, step: 5, needs: [Cid.FOCUS_AUTO, 0] },
  { id: Cid.FOCUS_AUTO, name: "Focus, Automatic Continuous", type: BOOLEAN, default: 1 },
];

export interface WebcamOptions {
  name?: string;
  serial?: string;
  port?: string;
  modes?: FormatModes[];
  controls?: ControlSpec[];
  imager?: ImagerFactory;
}

/** Behaves like uvcvideo. For example, the first descriptor that sets a format or a rate owns the camera. */
export function webcam({
  name = "Simulated webcam",
  serial = "DEMO",
  port = "demo-1",
  modes = MODES,
  controls: specs = WEBCAM_CONTROLS,
  imager,
}: WebcamOptions = {}): SimulatedDevice {
  const stream = new Stream(BufType.VIDEO_CAPTURE, modes);
  const formats = streamHandlers(stream);
  const controls = new Controls([...specs]);
  let owner: OpenFile | undefined;

  function own(file: OpenFile): void {
    owner ??= file;
    if (owner !== file) refuse("EBUSY");
  }

  const driver: Driver = {
    ioctls: {
      ...formats,
      ...controls.handlers,
      VIDIOC_S_FMT(format, { file }) {
        own(file);
        return formats.VIDIOC_S_FMT(format);
      },
      VIDIOC_S_PARM(parm, { file }) {
        own(file);
        return formats.VIDIOC_S_PARM(parm);
      },
      VIDIOC_ENUMINPUT: ({ index }) => entryAt([{ name: "Camera 1", type: 2 }], index),
      VIDIOC_G_INPUT: () => ({ value: 0 }),
      VIDIOC_G_SELECTION({ target }) {
        if (target !== SelTarget.CROP_BOUNDS && target !== SelTarget.CROP_DEFAULT) refuse("EINVAL");
        return { r: { width: stream.picture.width, height: stream.picture.height } };
      },
    },
    release(file) {
      if (owner === file) owner = undefined;
    },
  };
  const streaming = new Streamer(stream, controls, imager).drive(driver);
  const usb = { vendorId: "0000", productId: "0000", product: name, serial, port, interface: 0 };
  return {
    name,
    driverName: "simulated",
    bus: `usb-${port}`,
    deviceCaps: Cap.VIDEO_CAPTURE | Cap.STREAMING,
    usb,
    open: () => streaming,
  };
}

/** The second node that every UVC camera has. */
export function metadataNodeOf(camera: SimulatedDevice): SimulatedDevice {
  return { ...camera, deviceCaps: Cap.META_CAPTURE | Cap.STREAMING, open: () => ({ ioctls: {} }) };
}
