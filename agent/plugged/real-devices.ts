import { loadCodec } from "../../codec-as/codec.ts";
import { discover } from "../adapters/discover.ts";
import { within } from "../common/wait.ts";
import { DeviceMemory } from "../ioctl/memory.ts";
import { VideoFile } from "../ioctl/video-file.ts";
import type { Kernel, VideoNode } from "../kernel/kernel.ts";
import { describeNode, unprobedInfo } from "./describe.ts";

const ANSWER_WAIT_MS = 5000;

async function kindOf(kernel: Kernel, node: VideoNode): Promise<string> {
  const [codec, blank] = [await loadCodec(kernel.abi), unprobedInfo("", node, false)];
  const file = await kernel.open(node);
  const options = { codec, memory: new DeviceMemory(), progress() {} };
  try {
    const info = await describeNode(blank, node, new VideoFile(file, { ...options, info: blank }));
    return (await discover(kernel, node, new VideoFile(file, { ...options, info })))?.info?.kind ?? info.kind;
  } finally {
    await file.close();
  }
}

/**
 * Whether the host has a camera or an output, and not only the codecs and image processors of its chip. A node that
 * does not answer counts, so that its problem is not hidden behind simulated cameras.
 */
export async function hasRealDevices(kernel: Kernel): Promise<boolean> {
  for (const node of await kernel.list()) {
    const kind = await within(
      ANSWER_WAIT_MS,
      kindOf(kernel, node).catch(() => undefined),
    );
    if (kind === undefined || kind === "camera" || kind === "output") return true;
  }
  return false;
}
