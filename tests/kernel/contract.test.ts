import { deviceContract } from "../contract/device.ts";
import { webcamContract } from "../contract/webcam.ts";
import { DESK, open, RANGE, sharedWebcam, v4l2ctl, vivid } from "./lab/lab.ts";
import { oracleOf } from "./lab/oracle.ts";

const mode = (format, width, height) => ({ format, width, height });

const opener = (prepare, type) => async (t) => {
  const path = await prepare();
  return { camera: await open(t, path), oracle: oracleOf(path, type), ctl: (args) => v4l2ctl(path, args) };
};

for (const [name, prepare, target] of [
  ["vivid capture", () => vivid(), { type: 1, otherMode: mode("NV12", 1280, 720) }],
  ["vivid multi-planar", () => vivid("multiplanar"), { type: 9, otherMode: mode("NM12", 1280, 720) }],
  [
    "vivid output",
    () => vivid("output"),
    {
      type: 2,
      queue: "output",
      support: "fixed",
      otherMode: mode("UYVY", 360, 288),
      areas: { canCrop: true, canCompose: true },
    },
  ],
  ["uvcvideo, discrete", () => sharedWebcam(DESK), { type: 1, otherMode: mode("MJPG", 1280, 720) }],
  ["uvcvideo, stepwise", () => sharedWebcam(RANGE), { type: 1, otherMode: mode("NV12", 320, 240) }],
]) {
  deviceContract({ name, open: opener(prepare, target.type), ...target });
}
webcamContract(
  "uvcvideo",
  opener(() => sharedWebcam(DESK), 1),
);
