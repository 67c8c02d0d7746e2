// The kernel checks every enabled link that hangs together with a stream's, so side branches must agree too.
import { EntityFunction } from "../../../codec-as/constants.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import { equal } from "../../common/equal.ts";
import { enumerate } from "../../ioctl/enumerate.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import type { Link } from "./graph.ts";
import { type BusFormat, isSameMode, type NodeFormat, type Parts, pictureOf } from "./parts.ts";

const endsInNode = ({ sink }: Link) => sink.entity.function === EntityFunction.IO_V4L;

/** undefined for a node with metadata. */
const formatOf = (node: VideoFile) => node.optional("VIDIOC_G_FMT", { type: node.bufferType("capture") });

export function nodeFormatsFor(node: VideoFile, mbus_code: number): Promise<Structs["v4l2_fmtdesc"][]> {
  return enumerate(node, "VIDIOC_ENUM_FMT", (index) => ({ index, type: node.bufferType("capture"), mbus_code }));
}

export async function takes(node: VideoFile, format: NodeFormat, fed: BusFormat): Promise<boolean> {
  const { pixelformat, width, height } = pictureOf(format);
  if (fed.width !== width || fed.height !== height) return false;
  return (await nodeFormatsFor(node, fed.code)).some((each) => each.pixelformat === pixelformat);
}

export async function agrees(parts: Parts, link: Link): Promise<boolean> {
  const fed = await parts.formatAt(link.source);
  if (!endsInNode(link)) return isSameMode(fed, await parts.formatAt(link.sink));
  const node = await parts.of(link.sink.entity);
  const format = await formatOf(node);
  return !format || takes(node, format, fed);
}

export async function followBranches(parts: Parts, links: Link[]): Promise<void> {
  for (const link of links) {
    if (await agrees(parts, link)) continue;
    const fed = await parts.formatAt(link.source);
    if (!endsInNode(link)) {
      await parts.setFormatAt(link.sink, fed);
      continue;
    }
    const node = await parts.of(link.sink.entity);
    const [{ pixelformat = 0 } = {}] = await nodeFormatsFor(node, fed.code);
    const { width, height, field, colorspace } = fed;
    const picture = { pixelformat, width, height, field, colorspace };
    await node.call("VIDIOC_S_FMT", {
      type: node.bufferType("capture"),
      [node.info.multiplanar ? "pix_mp" : "pix"]: picture,
    });
  }
}

/** The formats of the video nodes at their ends. */
export async function branchNodeFormats(parts: Parts, links: Link[]): Promise<(NodeFormat | undefined)[]> {
  const formats = [];
  for (const { sink } of links.filter(endsInNode)) formats.push(await formatOf(await parts.of(sink.entity)));
  return formats;
}

export async function restoreBranchNodes(
  parts: Parts,
  links: Link[],
  formats: (NodeFormat | undefined)[],
): Promise<void> {
  for (const [index, { sink }] of links.filter(endsInNode).entries()) {
    const [node, format] = [await parts.of(sink.entity), formats[index]];
    if (format && !equal(await formatOf(node), format)) await node.call("VIDIOC_S_FMT", format);
  }
}
