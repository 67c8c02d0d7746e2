import type { Abi } from "../../../codec-as/abi.ts";
import { loadCodec } from "../../../codec-as/codec.ts";
import { encoder } from "./encoder.ts";
import { grabber } from "./grabber.ts";
import { output } from "./output.ts";
import type { ImagerFactory } from "./picture.ts";
import { sensor } from "./sensor.ts";
import { SimulatedKernel } from "./simulated-kernel.ts";
import { metadataNodeOf, type WebcamOptions, webcam } from "./webcam.ts";

interface DemoOptions {
  webcam?: WebcamOptions;
  grabber?: ImagerFactory;
  sensor?: ImagerFactory;
}

/** One device of each kind. The cameras show colour bars, unless the options give them other pictures. */
export async function demoKernel(abi: Abi, options: DemoOptions = {}): Promise<SimulatedKernel> {
  const kernel = new SimulatedKernel(await loadCodec(abi));
  const camera = webcam(options.webcam);
  const others = [grabber(undefined, options.grabber), sensor(options.sensor), output(), encoder()];
  for (const device of [camera, metadataNodeOf(camera), ...others]) kernel.plug(device);
  return kernel;
}
