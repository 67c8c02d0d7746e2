// The checks and default ioctls that the kernel's V4L2 core provides for every driver.
import type { IoctlName } from "../../../codec-as/codec.ts";
import { BufType, Cap, Mode, SelTarget } from "../../../codec-as/constants.ts";
import { type Call, type Handlers, refuse, type SimulatedDevice } from "./driver.ts";

const VERSION = 0x06_01_00;
const TYPED: IoctlName[] = [
  "VIDIOC_G_PARM",
  "VIDIOC_S_PARM",
  "VIDIOC_ENUM_FMT",
  "VIDIOC_G_FMT",
  "VIDIOC_TRY_FMT",
  "VIDIOC_S_FMT",
  "VIDIOC_REQBUFS",
];

const TYPE_CAPS = new Map<number, number>([
  [BufType.VIDEO_CAPTURE, Cap.VIDEO_CAPTURE | Cap.VIDEO_M2M],
  [BufType.VIDEO_OUTPUT, Cap.VIDEO_OUTPUT | Cap.VIDEO_M2M],
  [BufType.VIDEO_CAPTURE_MPLANE, Cap.VIDEO_CAPTURE_MPLANE | Cap.VIDEO_M2M_MPLANE],
  [BufType.VIDEO_OUTPUT_MPLANE, Cap.VIDEO_OUTPUT_MPLANE | Cap.VIDEO_M2M_MPLANE],
]);

export function checkBufferType(device: SimulatedDevice, name: IoctlName, argument: object): void {
  if (TYPED.includes(name) && "type" in argument && !((TYPE_CAPS.get(Number(argument.type)) ?? 0) & device.deviceCaps))
    refuse("EINVAL");
}

/** Implements the old cropping ioctls with the selection ioctls. */
function cropWrappers({ VIDIOC_G_SELECTION: get, VIDIOC_S_SELECTION: set }: Handlers): Handlers {
  const r = { left: 0, top: 0, width: 0, height: 0 };
  const targetOf = (type: number, variant: number) =>
    (type === BufType.VIDEO_OUTPUT ? SelTarget.COMPOSE : SelTarget.CROP) + variant;
  const read = async (type: number, variant: number, call: Call) =>
    (await get?.({ type, target: targetOf(type, variant), flags: 0, r }, call))?.r;
  return {
    ...(get && {
      VIDIOC_G_CROP: async ({ type }, call) => ({ c: await read(type, SelTarget.CROP, call) }),
      VIDIOC_CROPCAP: async ({ type }, call) => ({
        bounds: await read(type, SelTarget.CROP_BOUNDS, call),
        defrect: await read(type, SelTarget.CROP_DEFAULT, call),
        pixelaspect: { numerator: 1, denominator: 1 },
      }),
    }),
    ...(set && {
      VIDIOC_S_CROP: async ({ type, c }, call) =>
        void (await set({ type, target: targetOf(type, SelTarget.CROP), flags: 0, r: c }, call)),
    }),
  };
}

export function withCore({ name, driverName, bus, deviceCaps }: SimulatedDevice, ioctls: Handlers): Handlers {
  const { VIDIOC_S_PARM: setParm } = ioctls;
  const capabilities = (deviceCaps | Cap.DEVICE_CAPS) >>> 0;
  return {
    VIDIOC_QUERYCAP: () => ({
      driver: driverName,
      card: name,
      bus_info: bus,
      version: VERSION,
      capabilities,
      device_caps: deviceCaps,
    }),
    ...cropWrappers(ioctls),
    ...ioctls,
    ...(setParm && {
      VIDIOC_S_PARM({ type, capture, output }, call) {
        if (capture) Object.assign(capture, { extendedmode: 0, capturemode: capture.capturemode & Mode.HIGHQUALITY });
        if (output) Object.assign(output, { extendedmode: 0, outputmode: output.outputmode & Mode.HIGHQUALITY });
        return setParm({ type, capture, output }, call);
      },
    }),
  };
}
