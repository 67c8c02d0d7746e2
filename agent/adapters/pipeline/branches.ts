// The kernel validates every enabled link that is connected to a stream, so side branches need matching formats too.
import { EntityFunction } from "../../../codec-as/constants.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import { equal } from "../../common/equal.ts";
import { enumerate } from "../../ioctl/enumerate.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import type { Link } from "./graph.ts";
import { type BusFormat, isSameMode, type NodeFormat, type PipelineNodes, pixFormatOf } from "./nodes.ts";

const endsInNode = ({ sink }: Link) => sink.entity.function === EntityFunction.IO_V4L;

/** Returns undefined for a metadata node. */
const formatOf = (node: VideoFile) => node.optional("VIDIOC_G_FMT", { type: node.bufferType("capture") });

export function nodeFormatsFor(node: VideoFile, mbus_code: number): Promise<Structs["v4l2_fmtdesc"][]> {
  return enumerate(node, "VIDIOC_ENUM_FMT", (index) => ({ index, type: node.bufferType("capture"), mbus_code }));
}

export async function nodeAccepts(node: VideoFile, format: NodeFormat, incoming: BusFormat): Promise<boolean> {
  const { pixelformat, width, height } = pixFormatOf(format);
  if (incoming.width !== width || incoming.height !== height) return false;
  return (await nodeFormatsFor(node, incoming.code)).some((each) => each.pixelformat === pixelformat);
}

export async function linkFormatsMatch(nodes: PipelineNodes, link: Link): Promise<boolean> {
  const incoming = await nodes.formatAt(link.source);
  if (!endsInNode(link)) return isSameMode(incoming, await nodes.formatAt(link.sink));
  const node = await nodes.of(link.sink.entity);
  const format = await formatOf(node);
  return !format || nodeAccepts(node, format, incoming);
}

export async function configureBranches(nodes: PipelineNodes, links: Link[]): Promise<void> {
  for (const link of links) {
    if (await linkFormatsMatch(nodes, link)) continue;
    const incoming = await nodes.formatAt(link.source);
    if (!endsInNode(link)) {
      await nodes.setFormatAt(link.sink, incoming);
      continue;
    }
    const node = await nodes.of(link.sink.entity);
    const [{ pixelformat = 0 } = {}] = await nodeFormatsFor(node, incoming.code);
    const { width, height, field, colorspace } = incoming;
    const picture = { pixelformat, width, height, field, colorspace };
    await node.call("VIDIOC_S_FMT", {
      type: node.bufferType("capture"),
      [node.info.multiplanar ? "pix_mp" : "pix"]: picture,
    });
  }
}

/** Reads the formats of the video nodes at the ends of these links. */
export async function branchNodeFormats(nodes: PipelineNodes, links: Link[]): Promise<(NodeFormat | undefined)[]> {
  const formats = [];
  for (const { sink } of links.filter(endsInNode)) formats.push(await formatOf(await nodes.of(sink.entity)));
  return formats;
}

export async function restoreBranchNodes(
  nodes: PipelineNodes,
  links: Link[],
  formats: (NodeFormat | undefined)[],
): Promise<void> {
  for (const [index, { sink }] of links.filter(endsInNode).entries()) {
    const [node, format] = [await nodes.of(sink.entity), formats[index]];
    if (format && !equal(await formatOf(node), format)) await node.call("VIDIOC_S_FMT", format);
  }
}
