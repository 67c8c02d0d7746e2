import { deviceContract } from "../contract/device.ts";
import { webcamContract } from "../contract/webcam.ts";
import { DEMO, simulate } from "../support/simulator.ts";

const opener = (path, abi?) => async (t) => ({ camera: await (await simulate(t, undefined, { abi })).open(path) });
const mode = (format, width, height) => ({ format, width, height });

deviceContract({ name: "simulated webcam", open: opener(DEMO.webcam), type: 1, otherMode: mode("MJPG", 1280, 720) });
deviceContract({
  name: "simulated grabber on i386",
  open: opener(DEMO.grabber, "i386"),
  type: 1,
  otherMode: mode("UYVY", 352, 288),
  areas: { canCrop: true },
});
deviceContract({
  name: "simulated sensor on 32-bit ARM",
  open: opener(DEMO.sensor, "arm32-time64"),
  type: 9,
  otherMode: mode("NM12", 800, 602),
});
deviceContract({
  name: "simulated output",
  open: opener(DEMO.output),
  type: 2,
  queue: "output",
  otherMode: mode("NV12", 1280, 720),
  areas: { canCompose: true },
});
deviceContract({
  name: "simulated encoder",
  open: opener(DEMO.encoder),
  type: 10,
  queue: "output",
  otherMode: mode("NV12", 1280, 720),
});
webcamContract("simulated", opener(DEMO.webcam));
