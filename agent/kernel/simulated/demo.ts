import type { Abi } from "../../../codec-as/abi.ts";
import { loadCodec } from "../../../codec-as/codec.ts";
import { encoder } from "./encoder.ts";
import { grabber } from "./grabber.ts";
import { output } from "./output.ts";
import { sensor } from "./sensor.ts";
import { SimulatedKernel } from "./simulated-kernel.ts";
import { metadataNodeOf, webcam } from "./webcam.ts";

export async function demoKernel(abi: Abi): Promise<SimulatedKernel> {
  const kernel = new SimulatedKernel(await loadCodec(abi));
  const camera = webcam();
  for (const device of [camera, metadataNodeOf(camera), grabber(), sensor(), output(), encoder()]) kernel.plug(device);
  return kernel;
}
