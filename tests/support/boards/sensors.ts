import { Controls } from "#built/agent/kernel/simulated/controls";
import { entryAt, type Handlers, refuse } from "#built/agent/kernel/simulated/driver";
import { Cid, CtrlFlag, CtrlType, Which } from "#built/codec-as/constants";
import type { Fraction } from "#built/protocol/model/basics";

export interface BusMode {
  code: number;
  width: number;
  height: number;
}

export interface SensorMode {
  width: number;
  height: number;
  pixelRate: number;
  lineLength: number;
  lines: number;
  /** For a sensor that has a frame interval of its own, in place of blanking. */
  rates?: number[];
}

export interface SimulatedSensor {
  modeAt(pad: number): BusMode | undefined;
  ioctls: Handlers;
}

export const RAW_10 = 0x300f;
export const RAW_8 = 0x3014;
const [MAX_LINES, EXPOSURE_MARGIN] = [0xffff, 4];

/**
 * Like the kernel's own drivers, it takes a new mode even while it streams, and then forgets its rate.
 * @param embedded The format of its second pad.
 */
export function rawSensor(modes: SensorMode[], embedded?: BusMode): SimulatedSensor {
  let [current, code] = [entryAt(modes, 0), RAW_10];
  let interval: Fraction | undefined;
  const fixed = { flags: CtrlFlag.READ_ONLY };
  const controls = new Controls([
    { id: Cid.EXPOSURE, name: "Exposure", min: 4, max: MAX_LINES, default: 1000 },
    { id: Cid.ANALOGUE_GAIN, name: "Analogue Gain", max: 232 },
    { id: Cid.VBLANK, name: "Vertical Blanking" },
    { id: Cid.HBLANK, name: "Horizontal Blanking", ...fixed },
    { id: Cid.PIXEL_RATE, name: "Pixel Rate", type: CtrlType.INTEGER64, ...fixed },
  ]);
  const fitExposure = () =>
    controls.modify(Cid.EXPOSURE, { max: current.height + (controls.value(Cid.VBLANK) ?? 0) - EXPOSURE_MARGIN });

  function enter(mode: SensorMode): void {
    current = mode;
    interval = mode.rates && { numerator: 1, denominator: entryAt(mode.rates, 0) };
    const across = mode.lineLength - mode.width;
    controls.modify(Cid.HBLANK, { min: across, max: across });
    controls.modify(Cid.PIXEL_RATE, { min: mode.pixelRate, max: mode.pixelRate });
    controls.modify(Cid.VBLANK, { min: 4, max: MAX_LINES - mode.height }, mode.lines - mode.height);
    fitExposure();
  }

  enter(current);
  const modeAt = (pad: number) => (pad ? embedded : { code, width: current.width, height: current.height });
  const ioctls: Handlers = {
    ...controls.handlers,
    VIDIOC_S_EXT_CTRLS(header, call) {
      controls.handlers.VIDIOC_S_EXT_CTRLS(header, call);
      fitExposure();
    },
    VIDIOC_SUBDEV_ENUM_MBUS_CODE: ({ index }) => ({ code: entryAt([RAW_10, RAW_8], index) }),
    VIDIOC_SUBDEV_ENUM_FRAME_SIZE({ index }) {
      const { width, height } = entryAt(modes, index);
      return { min_width: width, max_width: width, min_height: height, max_height: height };
    },
    VIDIOC_SUBDEV_G_FMT: ({ pad }) => ({ format: { ...(modeAt(pad) ?? refuse("EINVAL")), field: 1 } }),
    VIDIOC_SUBDEV_S_FMT({ which, format }) {
      const error = ({ width, height }: SensorMode) =>
        Math.abs(width - format.width) + Math.abs(height - format.height);
      const nearest = modes.reduce((best, each) => (error(each) < error(best) ? each : best));
      const taken = format.code === RAW_8 ? RAW_8 : RAW_10;
      if (which === Which.ACTIVE) {
        code = taken;
        enter(nearest);
      }
      return { format: { code: taken, width: nearest.width, height: nearest.height, field: 1 } };
    },
    VIDIOC_SUBDEV_G_FRAME_INTERVAL: () => ({ interval: interval ?? refuse("ENOTTY") }),
    VIDIOC_SUBDEV_S_FRAME_INTERVAL({ interval: { numerator, denominator } }) {
      const error = (rate: number) => Math.abs(rate - denominator / numerator);
      const rates = current.rates ?? refuse("ENOTTY");
      interval = { numerator: 1, denominator: rates.reduce((best, each) => (error(each) < error(best) ? each : best)) };
      return { interval };
    },
    VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL({ index, width, height }) {
      const rates = modes.find((each) => each.width === width && each.height === height)?.rates ?? [];
      return { interval: { numerator: 1, denominator: entryAt(rates, index) } };
    },
  };
  return { modeAt, ioctls };
}
