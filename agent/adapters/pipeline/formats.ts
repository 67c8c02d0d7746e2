// The formats along a route, which must agree at both ends of every link.
import { Which } from "../../../codec-as/constants.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import { V4l2Error } from "../../../protocol/errors.ts";
import { enumerate } from "../../ioctl/enumerate.ts";
import { refuse } from "../../kernel/kernel.ts";
import { configureBranches, linkFormatsMatch, nodeAccepts, nodeFormatsFor } from "./branches.ts";
import { isEnabled, type Pad, readGraph, setLink } from "./graph.ts";
import { type BusFormat, type BusMode, isSameMode, type NodeFormat, type PipelineNodes, pixFormatOf } from "./nodes.ts";
import { branchesOf, linksToToggle } from "./route.ts";

export type PadFormat = [Pad, BusFormat];

/** A pixel format of the video node, and the sensor's media bus code that produces it. */
export interface FormatOption {
  description: Structs["v4l2_fmtdesc"];
  code: number;
}

export class PipelineFormats {
  /** Cached by the sensor's codes, because a flip changes the Bayer order and so the codes. */
  #formatOptions?: { codes: string; list: FormatOption[] };

  constructor(private readonly nodes: PipelineNodes) {}

  nodeFormat(): Promise<NodeFormat> {
    const { node } = this.nodes;
    return node.call("VIDIOC_G_FMT", { type: node.bufferType("capture") });
  }

  /** Throws if the node has buffers. Many sensors would take a new mode in the middle of a stream. */
  async requireIdle(): Promise<void> {
    await this.nodes.node.call("VIDIOC_S_FMT", await this.nodeFormat());
  }

  async codes(): Promise<number[]> {
    const pad = this.nodes.pipeline.route.sensor.index;
    const entries = await enumerate(await this.nodes.sensor(), "VIDIOC_SUBDEV_ENUM_MBUS_CODE", (index) => ({
      index,
      pad,
      which: Which.ACTIVE,
    }));
    return entries.length ? entries.map(({ code }) => code) : [(await this.nodes.formatAt()).code];
  }

  /** After a flip, some drivers keep reporting the old Bayer order until their format is set again. */
  async sensorFormat(): Promise<BusFormat> {
    const { nodes } = this;
    const stated = await nodes.formatAt();
    return (await this.codes()).includes(stated.code)
      ? stated
      : nodes.setFormatAt(nodes.pipeline.route.sensor, stated, Which.TRY);
  }

  async sizes(code: number): Promise<Structs["v4l2_subdev_frame_size_enum"][]> {
    const pad = this.nodes.pipeline.route.sensor.index;
    return enumerate(await this.nodes.sensor(), "VIDIOC_SUBDEV_ENUM_FRAME_SIZE", (index) => ({
      index,
      pad,
      code,
      which: Which.ACTIVE,
    }));
  }

  async formatOptions(): Promise<FormatOption[]> {
    const [now, codes] = [await this.nodes.formatAt(), await this.codes()];
    if (this.#formatOptions?.codes === codes.join()) return this.#formatOptions.list;
    const isDirect = this.nodes.pipeline.route.links.length === 1;
    const list: FormatOption[] = [];
    for (const code of codes) {
      const last = isDirect ? code : (await this.#plan({ ...now, code }))?.at(-1)?.[1].code;
      for (const description of last === undefined ? [] : await nodeFormatsFor(this.nodes.node, last))
        if (!list.some((option) => option.description.pixelformat === description.pixelformat))
          list.push({ description, code });
    }
    this.#formatOptions = { codes: codes.join(), list };
    return list;
  }

  /** Whether the pipeline is set up to stream in this format, which defaults to the node's current one. */
  async isConfigured(format?: NodeFormat): Promise<boolean> {
    const { nodes } = this;
    const { route } = nodes.pipeline;
    if (!isSameMode(await this.sensorFormat(), await nodes.formatAt())) return false;
    const graph = await readGraph(await nodes.media());
    // An ISP's other outputs do not concern this route.
    if (linksToToggle(graph, route).some((link) => !route.isp || !isEnabled(link))) return false;
    for (const link of [...route.links.slice(0, -1), ...(route.isp ? [] : branchesOf(graph, route))])
      if (!(await linkFormatsMatch(nodes, link))) return false;
    return nodeAccepts(
      nodes.node,
      format ?? (await this.nodeFormat()),
      await nodes.formatAt(route.links.at(-1)?.source),
    );
  }

  /** Finds the nearest format that the whole route supports. It uses only TRY formats, so the device is unchanged. */
  async negotiate(request: NodeFormat): Promise<{ padFormats: PadFormat[]; format: NodeFormat }> {
    const { node } = this.nodes;
    const [wanted, formatOptions, now] = [pixFormatOf(request), await this.formatOptions(), await this.sensorFormat()];
    const option =
      formatOptions.find(({ description }) => description.pixelformat === wanted.pixelformat) ??
      formatOptions.find(({ code }) => code === now.code) ??
      formatOptions[0];
    const padFormats = option && (await this.#plan({ code: option.code, width: wanted.width, height: wanted.height }));
    const [, incoming] = padFormats?.at(-1) ?? [];
    if (option && padFormats && incoming) {
      const { width, height, field, colorspace } = incoming;
      const picture = {
        ...wanted,
        pixelformat: option.description.pixelformat,
        width,
        height,
        field,
        colorspace,
        ycbcr_enc: 0,
        quantization: 0,
        xfer_func: 0,
      };
      const format = await node.call("VIDIOC_TRY_FMT", {
        type: request.type,
        [request.pix ? "pix" : "pix_mp"]: picture,
      });
      if (pixFormatOf(format).width === width && pixFormatOf(format).height === height) return { padFormats, format };
    }
    const sensor = this.nodes.pipeline.route.sensor.entity.name;
    throw new V4l2Error(
      "NEEDS_PIPELINE",
      `The parts between ${sensor} and ${node.info.path} do not all take ` +
        `${wanted.width}x${wanted.height} in this format. Choose another size.`,
      { errno: "EPIPE" },
    );
  }

  async configure(padFormats: PadFormat[], format: NodeFormat): Promise<NodeFormat> {
    const { nodes } = this;
    const media = await nodes.media();
    for (const link of linksToToggle(await readGraph(media), nodes.pipeline.route))
      await setLink(media, link, !isEnabled(link));
    await this.setPadFormats(padFormats);
    await configureBranches(nodes, branchesOf(await readGraph(media), nodes.pipeline.route));
    return nodes.node.call("VIDIOC_S_FMT", format);
  }

  /** Skips pads that already have the mode, because a write would reset the pad's crop and the sensor's rate. */
  async setPadFormats(padFormats: PadFormat[]): Promise<void> {
    for (const [pad, format] of padFormats)
      if (!isSameMode(await this.nodes.formatAt(pad), format)) await this.nodes.setFormatAt(pad, format);
  }

  /** Returns the format for each pad, or undefined if an entity on the route refuses the format that it is sent. */
  async #plan(mode: BusMode): Promise<PadFormat[] | undefined> {
    const { nodes } = this;
    const { sensor, links } = nodes.pipeline.route;
    let format = await nodes.setFormatAt(sensor, { ...(await nodes.formatAt()), ...mode }, Which.TRY);
    const padFormats: PadFormat[] = [[sensor, format]];
    for (const [index, { sink }] of links.slice(0, -1).entries()) {
      const { source } = links[index + 1] ?? refuse("EINVAL");
      if (!isSameMode(await nodes.setFormatAt(sink, format, Which.TRY), format)) return undefined;
      padFormats.push([sink, format]);
      const passed = await nodes.formatAt(source, Which.TRY);
      format = await nodes.setFormatAt(source, { ...passed, width: format.width, height: format.height }, Which.TRY);
      padFormats.push([source, format]);
    }
    return padFormats;
  }
}
