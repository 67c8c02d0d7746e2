// The kernel validates every enabled link that is connected to a stream, so side branches need matching formats too.
import { Field, Which } from "../../../codec-as/constants.ts";
import { fourccName } from "../../../codec-as/fourcc.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import { equal } from "../../common/equal.ts";
import { enumerate } from "../../ioctl/enumerate.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { isVideoNode, type Link, linkName, type Pad } from "./graph.ts";
import { type BusFormat, isSameMode, modeName, type NodeFormat, type PipelineNodes, pixFormatOf } from "./nodes.ts";

const endsInNode = ({ sink }: Link) => isVideoNode(sink.entity);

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

/** Returns undefined for a pad that has no format, whose link the kernel does not validate. */
export async function formatIfAny(nodes: PipelineNodes, { entity, index }: Pad): Promise<BusFormat | undefined> {
  if (!entity.number) return undefined;
  return (await (await nodes.of(entity)).optional("VIDIOC_SUBDEV_G_FMT", { which: Which.ACTIVE, pad: index }))?.format;
}

/**
 * Says how the two ends of a link differ, by the rules of the kernel's own validation. Undefined if they agree.
 * @param format Stands in for the format of the video node at the link's end.
 */
export async function disagreementOn(
  nodes: PipelineNodes,
  link: Link,
  format?: NodeFormat,
): Promise<string | undefined> {
  const sent = await formatIfAny(nodes, link.source);
  if (!sent) return undefined;
  const sentence = (source: string, sink: string) =>
    `On the link ${linkName(link)}, the source sends ${source}, and the sink expects ${sink}.`;
  if (endsInNode(link)) {
    const node = format ? nodes.node : await nodes.of(link.sink.entity);
    const own = format ?? (await formatOf(node));
    if (!own || (await nodeAccepts(node, own, sent))) return undefined;
    const { pixelformat, width, height } = pixFormatOf(own);
    return sentence(modeName(sent), `${width}x${height} in ${fourccName(pixelformat).trim()}`);
  }
  const expected = await formatIfAny(nodes, link.sink);
  if (!expected) return undefined;
  if (!isSameMode(sent, expected)) return sentence(modeName(sent), modeName(expected));
  if (expected.field === sent.field || expected.field === Field.NONE) return undefined;
  return sentence(`field order ${sent.field}`, `field order ${expected.field}`);
}

export async function configureBranches(nodes: PipelineNodes, links: Link[]): Promise<void> {
  for (const link of links) {
    if (!(await disagreementOn(nodes, link))) continue;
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
