// The formats along a route, which must agree at both ends of every link.
import { Which } from "../../../codec-as/constants.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import { V4l2Error } from "../../../protocol/errors.ts";
import { enumerate } from "../../ioctl/enumerate.ts";
import { refuse } from "../../kernel/kernel.ts";
import { configureBranches, disagreementOn, nodeFormatsFor } from "./branches.ts";
import { linkName, type Pad, padName, readGraph, setLink } from "./graph.ts";
import { linksToDisable, linksToEnable, sideLinksOf } from "./links.ts";
import { requireIdleNeighbours } from "./neighbours.ts";
import {
  type BusFormat,
  type BusMode,
  isSameMode,
  modeName,
  type NodeFormat,
  type PipelineNodes,
  pixFormatOf,
} from "./nodes.ts";

export type PadFormat = [Pad, BusFormat];

/** A pixel format of the video node, and the sensor's media bus code that produces it. */
export interface FormatOption {
  description: Structs["v4l2_fmtdesc"];
  code: number;
}

const refusalAt = (pad: Pad, mode: BusMode) => `The pad ${padName(pad)} does not take ${modeName(mode)}.`;

export class PipelineFormats {
  /** Cached by the sensor's codes, because a flip changes the Bayer order and so the codes. */
  #formatOptions?: { codes: string; list: FormatOption[] };

  constructor(private readonly nodes: PipelineNodes) {}

  nodeFormat(): Promise<NodeFormat> {
    const { node } = this.nodes;
    return node.call("VIDIOC_G_FMT", { type: node.bufferType("capture") });
  }

  /** Throws if the node or a neighbour has buffers. Many sensors would take a new mode in the middle of a stream. */
  async requireIdle(): Promise<void> {
    await this.nodes.node.call("VIDIOC_S_FMT", await this.nodeFormat());
    await requireIdleNeighbours(this.nodes);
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
      const last = isDirect ? code : (await this.#plan({ ...now, code })).padFormats?.at(-1)?.[1].code;
      for (const description of last === undefined ? [] : await nodeFormatsFor(this.nodes.node, last))
        if (!list.some((option) => option.description.pixelformat === description.pixelformat))
          list.push({ description, code });
    }
    this.#formatOptions = { codes: codes.join(), list };
    return list;
  }

  /** Whether the pipeline is set up to stream in this format, which defaults to the node's current one. */
  async isConfigured(format?: NodeFormat): Promise<boolean> {
    return (await this.obstacle(format)) === undefined;
  }

  /** Names the first link or pad that keeps the pipeline from streaming in this format. */
  async obstacle(format?: NodeFormat): Promise<string | undefined> {
    const { nodes } = this;
    const { route } = nodes.pipeline;
    if (!isSameMode(await this.sensorFormat(), await nodes.formatAt()))
      return `The pad ${padName(route.sensor)} has a bus code that the sensor no longer offers.`;
    const graph = await readGraph(await nodes.media());
    const [missing] = linksToEnable(graph, route);
    if (missing) return `The link ${linkName(missing)} is disabled.`;
    // Behind an ISP, the program that has set up the pipeline may be using its other nodes too.
    const [extra] = route.isp ? [] : linksToDisable(graph, route);
    if (extra) return `The link ${linkName(extra)} is enabled too.`;
    const own = format ?? (await this.nodeFormat());
    for (const link of [...route.links, ...(route.isp ? [] : sideLinksOf(graph, route))]) {
      const disagreement = await disagreementOn(nodes, link, link === route.links.at(-1) ? own : undefined);
      if (disagreement) return disagreement;
    }
    return undefined;
  }

  /** Names a link that fails the kernel's validation. Unlike `obstacle`, it looks at an ISP's side links too. */
  async invalidLink(): Promise<string | undefined> {
    const { nodes } = this;
    let found = await this.obstacle();
    for (const link of sideLinksOf(await readGraph(await nodes.media()), nodes.pipeline.route))
      found ??= await disagreementOn(nodes, link);
    return found;
  }

  /** Finds the nearest format that the whole route supports. It uses only TRY formats, so the device is unchanged. */
  async negotiate(request: NodeFormat): Promise<{ padFormats: PadFormat[]; format: NodeFormat }> {
    const { node } = this.nodes;
    const [wanted, formatOptions, now] = [pixFormatOf(request), await this.formatOptions(), await this.sensorFormat()];
    const option =
      formatOptions.find(({ description }) => description.pixelformat === wanted.pixelformat) ??
      formatOptions.find(({ code }) => code === now.code) ??
      formatOptions[0];
    const { padFormats, refusal } = await this.#plan({
      code: (option ?? now).code,
      width: wanted.width,
      height: wanted.height,
    });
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
    const { sensor, links } = this.nodes.pipeline.route;
    const last = links.at(-1) ?? refuse("EINVAL");
    throw new V4l2Error(
      "NEEDS_PIPELINE",
      `The picture of ${sensor.entity.name} cannot reach ${node.info.path} in this mode. ` +
        `${refusal ?? refusalAt(last.sink, incoming ?? now)} Choose another size or format.`,
      { errno: "EPIPE" },
    );
  }

  async configure(padFormats: PadFormat[], format: NodeFormat): Promise<NodeFormat> {
    const { nodes } = this;
    const media = await nodes.media();
    const [graph, { route }] = [await readGraph(media), nodes.pipeline];
    for (const link of linksToDisable(graph, route)) await setLink(media, link, false);
    for (const link of linksToEnable(graph, route)) await setLink(media, link, true);
    await this.setPadFormats(padFormats);
    await configureBranches(nodes, sideLinksOf(await readGraph(media), route));
    // An entity may pass the format of a side link on to the route's own pad.
    await this.setPadFormats(padFormats);
    return nodes.node.call("VIDIOC_S_FMT", format);
  }

  /** Skips pads that already have the mode, because a write would reset the pad's crop and the sensor's rate. */
  async setPadFormats(padFormats: PadFormat[]): Promise<void> {
    for (const [pad, format] of padFormats) {
      const now = await this.nodes.formatAt(pad);
      if (!isSameMode(now, format) || now.field !== format.field) await this.nodes.setFormatAt(pad, format);
    }
  }

  /** Returns the format for each pad, or else names the pad that refuses the format that it is sent. */
  async #plan(mode: BusMode): Promise<{ padFormats?: PadFormat[]; refusal?: string }> {
    const { nodes } = this;
    const { sensor, links } = nodes.pipeline.route;
    let format = await nodes.setFormatAt(sensor, { ...(await nodes.formatAt()), ...mode }, Which.TRY);
    const padFormats: PadFormat[] = [[sensor, format]];
    for (const [index, { sink }] of links.slice(0, -1).entries()) {
      const { source } = links[index + 1] ?? refuse("EINVAL");
      if (!isSameMode(await nodes.setFormatAt(sink, format, Which.TRY), format))
        return { refusal: refusalAt(sink, format) };
      padFormats.push([sink, format]);
      const passed = await nodes.formatAt(source, Which.TRY);
      format = await nodes.setFormatAt(source, { ...passed, width: format.width, height: format.height }, Which.TRY);
      padFormats.push([source, format]);
    }
    return { padFormats };
  }
}
