import { Controls } from "#built/agent/kernel/simulated/controls";
import type { SimulatedDevice } from "#built/agent/kernel/simulated/driver";
import { discreteSize, formatModes, Stream, streamHandlers } from "#built/agent/kernel/simulated/stream";
import { BufType, Cap, CtrlType } from "#built/codec-as/constants";

/** It takes S_PARM and ignores it. @param unit What its device tree multiplies a rate by. */
export function jetson(unit = 1_000_000): SimulatedDevice {
  const stream = new Stream(BufType.VIDEO_CAPTURE, [formatModes("RG10", [discreteSize(1920, 1080, [30])])]);
  const controls = new Controls([
    { id: 0x9a_200b, name: "Frame Rate", type: CtrlType.INTEGER64, min: 2 * unit, max: 30 * unit, default: 30 * unit },
    { id: 0x9a_2065, name: "Override Enable", type: CtrlType.INTEGER_MENU, menu: { 0: 0, 1: 1 } },
  ]);
  const ioctls = { ...streamHandlers(stream), ...controls.handlers, VIDIOC_S_PARM: () => {} };
  return {
    name: "vi-output, imx219 9-0010",
    driverName: "tegra-video",
    bus: "platform:tegra-capture-vi:1",
    deviceCaps: Cap.VIDEO_CAPTURE,
    open: () => ({ ioctls }),
  };
}
