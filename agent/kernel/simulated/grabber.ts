import { BufType, Cap, Cid, InputStatus, PortCap, SelTarget } from "../../../codec-as/constants.ts";
import { EDID_BLOCK } from "../../../protocol/video/edid.ts";
import { Controls } from "./controls.ts";
import { type Driver, entryAt, refuse, type SimulatedDevice } from "./driver.ts";
import type { ImagerFactory } from "./picture.ts";
import { Scaler } from "./scaler.ts";
import { STANDARDS, TIMINGS } from "./signals.ts";
import { streamHandlers } from "./stream.ts";
import { Streamer } from "./streamer.ts";

const CAMERA_INPUT = 2;
const SQUARE = { numerator: 1, denominator: 1 };

/** An analogue and HDMI grabber that crops and scales. Its S-Video input has nothing connected. */
export function grabber(standards = STANDARDS, imager?: ImagerFactory): SimulatedDevice {
  const std = standards.reduce((all, { id }) => all | id, 0n);
  const inputs = [
    { name: "Composite", capabilities: PortCap.STD, std, status: 0 },
    { name: "S-Video", capabilities: PortCap.STD, std, status: InputStatus.NO_SIGNAL },
    { name: "HDMI", capabilities: PortCap.DV_TIMINGS, std: 0n, status: 0 },
  ];
  let input = entryAt(inputs, 0);
  let [standard] = standards;
  let timings = entryAt(TIMINGS, 0);
  let edid = new Uint8Array();
  const scaler = new Scaler(standard, standard.frameperiod);
  const controls = new Controls([
    { id: Cid.BRIGHTNESS, name: "Brightness", max: 255, default: 128 },
    { id: Cid.HUE, name: "Hue", min: -128, max: 127 },
  ]);

  const isAnalogue = () => input.capabilities === PortCap.STD;
  const analogue = <Value>(value: Value) => (isAnalogue() ? value : refuse("ENODATA"));
  const digital = <Value>(value: Value) => (isAnalogue() ? refuse("ENODATA") : value);
  const requireHdmi = (pad: number) => entryAt(inputs, pad).capabilities === PortCap.DV_TIMINGS || refuse("EINVAL");
  const retune = () =>
    isAnalogue()
      ? scaler.tune(standard, standard.frameperiod)
      : scaler.tune(timings.bt, { numerator: 1, denominator: timings.fps });
  const capture = <Value>(type: number, value: Value) => (type === BufType.VIDEO_CAPTURE ? value : refuse("EINVAL"));

  const driver: Driver = {
    ioctls: {
      ...streamHandlers(scaler),
      ...controls.handlers,
      VIDIOC_ENUMINPUT: ({ index }) => ({ ...entryAt(inputs, index), type: CAMERA_INPUT }),
      VIDIOC_G_INPUT: () => ({ value: inputs.indexOf(input) }),
      VIDIOC_S_INPUT({ value }) {
        input = entryAt(inputs, value);
        retune();
      },
      VIDIOC_ENUMSTD({ index }) {
        const { id, name, frameperiod, framelines } = entryAt(analogue(standards), index);
        return { id, name, frameperiod, framelines };
      },
      VIDIOC_G_STD: () => ({ value: analogue(standard).id }),
      VIDIOC_QUERYSTD: () => ({ value: analogue(input).status ? 0n : standards[0].id }),
      VIDIOC_S_STD({ value }) {
        standard = analogue(standards).find(({ id }) => id & value) ?? refuse("EINVAL");
        retune();
      },
      VIDIOC_ENUM_DV_TIMINGS: ({ index }) => ({ timings: { bt: entryAt(digital(TIMINGS), index).bt } }),
      VIDIOC_G_DV_TIMINGS: () => ({ bt: digital(timings).bt }),
      VIDIOC_QUERY_DV_TIMINGS: () => ({ bt: entryAt(digital(TIMINGS), 0).bt }),
      VIDIOC_S_DV_TIMINGS({ bt }) {
        timings =
          digital(TIMINGS).find((known) => known.bt.width === bt?.width && known.bt.hfrontporch === bt.hfrontporch) ??
          refuse("EINVAL");
        retune();
      },
      VIDIOC_G_EDID({ pad, blocks, edid: at }, { memory }) {
        requireHdmi(pad);
        const part = edid.length ? edid.subarray(0, blocks * EDID_BLOCK) : refuse("ENODATA");
        memory.set(part, Number(at));
        return { blocks: part.length / EDID_BLOCK };
      },
      VIDIOC_S_EDID({ pad, blocks, edid: at }, { memory }) {
        requireHdmi(pad);
        edid = memory.slice(Number(at), Number(at) + blocks * EDID_BLOCK);
      },
      VIDIOC_CROPCAP: ({ type }) =>
        capture(type, {
          bounds: scaler.bounds,
          defrect: scaler.bounds,
          pixelaspect: isAnalogue() ? standard.pixelaspect : SQUARE,
        }),
      VIDIOC_G_SELECTION({ type, target }) {
        if (target > SelTarget.CROP_BOUNDS) refuse("EINVAL");
        return capture(type, { r: target === SelTarget.CROP ? scaler.crop : scaler.bounds });
      },
      VIDIOC_S_SELECTION({ type, target, r, flags }) {
        if (target !== SelTarget.CROP) refuse("EINVAL");
        scaler.setCrop(capture(type, r), flags);
        return { r: scaler.crop };
      },
    },
  };
  const streaming = new Streamer(scaler, controls, imager).drive(driver);
  return {
    name: "Simulated grabber",
    driverName: "simulated",
    bus: "platform:grabber",
    deviceCaps: Cap.VIDEO_CAPTURE | Cap.STREAMING | Cap.READWRITE,
    open: () => streaming,
  };
}
