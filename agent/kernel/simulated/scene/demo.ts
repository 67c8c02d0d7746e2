// The devices of --demo. They are the plain simulator's, looking at a scene, and a camera with motors.
import type { Abi } from "../../../../codec-as/abi.ts";
import { Cid } from "../../../../codec-as/constants.ts";
import { demoKernel } from "../demo.ts";
import type { ImagerFactory } from "../picture.ts";
import type { SimulatedKernel } from "../simulated-kernel.ts";
import { WEBCAM_CONTROLS, webcam } from "../webcam.ts";
import { DIGITAL_AIM, motorControls } from "./motors.ts";
import { Renderer } from "./renderer.ts";
import { type Aim, SceneCamera } from "./scene-camera.ts";

const CONTROLS = [...WEBCAM_CONTROLS, { id: Cid.SATURATION, name: "Saturation", max: 255, default: 128 }];
const WHOLE_BENCH = { x: 0, y: 0, zoom: 1 };
const NOZZLE = { x: 0, y: -20, zoom: 2 };

export async function sceneKernel(abi: Abi): Promise<SimulatedKernel> {
  const renderer = new Renderer();
  let cameras = 0;
  function lookingAt(aim: Aim): ImagerFactory {
    const camera = cameras++;
    return (stream, controls) =>
      new SceneCamera(stream, controls, aim, (settings) => renderer.render(camera, settings));
  }
  const kernel = await demoKernel(abi, {
    webcam: { controls: [...CONTROLS, ...DIGITAL_AIM], imager: lookingAt(WHOLE_BENCH) },
    grabber: lookingAt({ ...WHOLE_BENCH, zoom: 0.8 }),
    sensor: lookingAt(NOZZLE),
  });
  kernel.plug(
    webcam({
      name: "Simulated PTZ camera",
      serial: "DEMO-PTZ",
      port: "demo-2",
      controls: [...CONTROLS, ...motorControls()],
      imager: lookingAt(WHOLE_BENCH),
    }),
  );
  return kernel;
}
