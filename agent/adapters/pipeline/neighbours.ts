// Other programs may stream from other nodes of the same sensor, without libcamera's lock.
import { V4l2Error } from "../../../protocol/errors.ts";
import { ignoreRefusal } from "../../common/errors.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { exchangeBuffer } from "../../kernel/buffers.ts";
import { ErrnoError } from "../../kernel/kernel.ts";
import { readGraph } from "./graph.ts";
import { neighboursOf } from "./links.ts";
import type { PipelineNodes } from "./nodes.ts";

/** V4L2_BUF_TYPE_META_CAPTURE and V4L2_BUF_TYPE_META_OUTPUT */
const METADATA_TYPES = [13, 14];

/** videobuf2 describes a buffer to anyone, and has one from the moment that a program prepares to stream. */
async function hasBuffers(node: VideoFile): Promise<boolean> {
  for (const type of [node.bufferType("capture"), ...METADATA_TYPES])
    if ((await exchangeBuffer(node.codec, node.kernelFile, "VIDIOC_QUERYBUF", type, 0)).buffer) return true;
  return false;
}

/** A node that cannot be opened is skipped. The kernel still refuses to change a link that streams. */
export async function busyNeighbour(nodes: PipelineNodes): Promise<{ name: string; path: string } | undefined> {
  for (const entity of neighboursOf(await readGraph(await nodes.media()), nodes.pipeline.route)) {
    const node = await nodes
      .of(entity)
      .catch((error) => (error instanceof ErrnoError ? undefined : ignoreRefusal(error)));
    if (node && (await hasBuffers(node))) return { name: entity.name, path: node.info.path };
  }
  return undefined;
}

export async function requireIdleNeighbours(nodes: PipelineNodes): Promise<void> {
  const busy = await busyNeighbour(nodes);
  if (!busy) return;
  throw new V4l2Error(
    "BUSY",
    `${busy.path} (${busy.name}) is in use, and setting up ${nodes.node.info.path} would break its stream.`,
    { errno: "EBUSY" },
  );
}
