// The formats along a route, which must agree at both ends of every link.
import { Which } from "../../../codec-as/constants.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import { V4l2Error } from "../../../protocol/errors.ts";
import { enumerate } from "../../ioctl/enumerate.ts";
import { refuse } from "../../kernel/kernel.ts";
import { agrees, followBranches, nodeFormatsFor, takes } from "./branches.ts";
import { isEnabled, type Pad, readGraph, setLink } from "./graph.ts";
import { type BusFormat, type BusMode, isSameMode, type NodeFormat, type Parts, pictureOf } from "./parts.ts";
import { branchesOf, linksToToggle } from "./route.ts";

export type Step = [Pad, BusFormat];

/** A format of the node, and the sensor's code that leads to it. */
export interface Offer {
  description: Structs["v4l2_fmtdesc"];
  code: number;
}

export class Chain {
  /** A flip changes the order of the sensor's colours, and so its codes. */
  #offers?: { codes: string; list: Offer[] };

  constructor(private readonly parts: Parts) {}

  nodeFormat(): Promise<NodeFormat> {
    const { node } = this.parts;
    return node.call("VIDIOC_G_FMT", { type: node.bufferType("capture") });
  }

  /** Throws if the node has buffers. Many sensors would take a new mode in the middle of a stream. */
  async requireIdle(): Promise<void> {
    await this.parts.node.call("VIDIOC_S_FMT", await this.nodeFormat());
  }

  async codes(): Promise<number[]> {
    const pad = this.parts.pipeline.route.sensor.index;
    const entries = await enumerate(await this.parts.sensor(), "VIDIOC_SUBDEV_ENUM_MBUS_CODE", (index) => ({
      index,
      pad,
      which: Which.ACTIVE,
    }));
    return entries.length ? entries.map(({ code }) => code) : [(await this.parts.formatAt()).code];
  }

  /** After a flip, some drivers go on giving the old order of colours until their format is set again. */
  async sensorFormat(): Promise<BusFormat> {
    const { parts } = this;
    const stated = await parts.formatAt();
    return (await this.codes()).includes(stated.code)
      ? stated
      : parts.setFormatAt(parts.pipeline.route.sensor, stated, Which.TRY);
  }

  async sizes(code: number): Promise<Structs["v4l2_subdev_frame_size_enum"][]> {
    const pad = this.parts.pipeline.route.sensor.index;
    return enumerate(await this.parts.sensor(), "VIDIOC_SUBDEV_ENUM_FRAME_SIZE", (index) => ({
      index,
      pad,
      code,
      which: Which.ACTIVE,
    }));
  }

  async offers(): Promise<Offer[]> {
    const [now, codes] = [await this.parts.formatAt(), await this.codes()];
    if (this.#offers?.codes === codes.join()) return this.#offers.list;
    const isDirect = this.parts.pipeline.route.links.length === 1;
    const list: Offer[] = [];
    for (const code of codes) {
      const last = isDirect ? code : (await this.#plan({ ...now, code }))?.at(-1)?.[1].code;
      for (const description of last === undefined ? [] : await nodeFormatsFor(this.parts.node, last))
        if (!list.some((offer) => offer.description.pixelformat === description.pixelformat))
          list.push({ description, code });
    }
    this.#offers = { codes: codes.join(), list };
    return list;
  }

  /** Whether the node would stream in this format, or in its own. */
  async isConfigured(format?: NodeFormat): Promise<boolean> {
    const { parts } = this;
    const { route } = parts.pipeline;
    if (!isSameMode(await this.sensorFormat(), await parts.formatAt())) return false;
    const graph = await readGraph(await parts.media());
    // An ISP's other outputs are none of ours.
    if (linksToToggle(graph, route).some((link) => !route.isp || !isEnabled(link))) return false;
    for (const link of [...route.links.slice(0, -1), ...(route.isp ? [] : branchesOf(graph, route))])
      if (!(await agrees(parts, link))) return false;
    return takes(parts.node, format ?? (await this.nodeFormat()), await parts.formatAt(route.links.at(-1)?.source));
  }

  /** The nearest that the whole route can do. Nothing is changed, since a tried format lives in the descriptor. */
  async negotiate(request: NodeFormat): Promise<{ steps: Step[]; format: NodeFormat }> {
    const { node } = this.parts;
    const [wanted, offers, now] = [pictureOf(request), await this.offers(), await this.sensorFormat()];
    const offer =
      offers.find(({ description }) => description.pixelformat === wanted.pixelformat) ??
      offers.find(({ code }) => code === now.code) ??
      offers[0];
    const steps = offer && (await this.#plan({ code: offer.code, width: wanted.width, height: wanted.height }));
    const [, fed] = steps?.at(-1) ?? [];
    if (offer && steps && fed) {
      const { width, height, field, colorspace } = fed;
      const picture = {
        ...wanted,
        pixelformat: offer.description.pixelformat,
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
      if (pictureOf(format).width === width && pictureOf(format).height === height) return { steps, format };
    }
    const sensor = this.parts.pipeline.route.sensor.entity.name;
    throw new V4l2Error(
      "NEEDS_PIPELINE",
      `The parts between ${sensor} and ${node.info.path} do not all take ` +
        `${wanted.width}x${wanted.height} in this format. Choose another size.`,
      { errno: "EPIPE" },
    );
  }

  async configure(steps: Step[], format: NodeFormat): Promise<NodeFormat> {
    const { parts } = this;
    const media = await parts.media();
    for (const link of linksToToggle(await readGraph(media), parts.pipeline.route))
      await setLink(media, link, !isEnabled(link));
    await this.follow(steps);
    await followBranches(parts, branchesOf(await readGraph(media), parts.pipeline.route));
    return parts.node.call("VIDIOC_S_FMT", format);
  }

  /** A pad that has the mode is left alone, because a write would reset its crop, and a sensor's its rate. */
  async follow(steps: Step[]): Promise<void> {
    for (const [pad, format] of steps)
      if (!isSameMode(await this.parts.formatAt(pad), format)) await this.parts.setFormatAt(pad, format);
  }

  /** undefined if a part on the way does not take what it is sent. */
  async #plan(mode: BusMode): Promise<Step[] | undefined> {
    const { parts } = this;
    const { sensor, links } = parts.pipeline.route;
    let format = await parts.setFormatAt(sensor, { ...(await parts.formatAt()), ...mode }, Which.TRY);
    const steps: Step[] = [[sensor, format]];
    for (const [index, { sink }] of links.slice(0, -1).entries()) {
      const { source } = links[index + 1] ?? refuse("EINVAL");
      if (!isSameMode(await parts.setFormatAt(sink, format, Which.TRY), format)) return undefined;
      steps.push([sink, format]);
      const passed = await parts.formatAt(source, Which.TRY);
      format = await parts.setFormatAt(source, { ...passed, width: format.width, height: format.height }, Which.TRY);
      steps.push([source, format]);
    }
    return steps;
  }
}
