import { machine } from "node:os";
import { V4l2Error } from "../../protocol/errors.ts";
import type { Log } from "../common/log.ts";
import type { Kernel } from "./kernel.ts";
import { findNodes } from "./linux/find-nodes.ts";
import { LinuxKernel } from "./linux/linux-kernel.ts";

/**
 * Returns the real kernel on Linux, and also the simulator if `demo` asks for it.
 * @param hasRealDevices Decides a fallback on a host that has video nodes.
 */
export async function chooseKernels(
  demo: boolean | "fallback",
  log?: Log,
  platform = process.platform,
  hasRealDevices: (kernel: Kernel) => Promise<boolean> = async () => true,
): Promise<Kernel[]> {
  const real = platform === "linux" ? new LinuxKernel("/dev", log) : undefined;
  if (!real && !demo) {
    throw new V4l2Error(
      "UNSUPPORTED",
      `Real cameras need Linux, and this is ${platform}. Run the agent on the camera's host, or try --demo.`,
    );
  }
  if (real && (!demo || (demo === "fallback" && (await findNodes("/dev")).length))) {
    await real.check(machine());
    if (!demo || (await hasRealDevices(real))) return [real];
  }
  const { sceneKernel } = await import("./simulated/scene/demo.ts");
  const simulated = await sceneKernel(real?.abi ?? "lp64");
  return real ? [real, simulated] : [simulated];
}
