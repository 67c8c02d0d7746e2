import { Which } from "../../../codec-as/constants.ts";
import type { Structs } from "../../../codec-as/generated/structs.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { refuse, type VideoNode } from "../../kernel/kernel.ts";
import type { Entity, Pad } from "./graph.ts";
import { openBeside, type Pipeline } from "./pipeline.ts";

export type BusFormat = Structs["v4l2_mbus_framefmt"];
export type BusMode = Pick<BusFormat, "code" | "width" | "height">;

export type NodeFormat = Structs["v4l2_format"];

export const pixFormatOf = ({ pix, pix_mp }: NodeFormat) => pix ?? pix_mp ?? refuse("EINVAL");

export const isSameMode = (a: BusMode, b: BusMode): boolean =>
  a.code === b.code && a.width === b.width && a.height === b.height;

export const modeName = ({ code, width, height }: BusMode): string =>
  `${width}x${height} with bus code 0x${code.toString(16)}`;

/** The nodes on side branches that have been looked up so far, by entity id. */
class BranchNodes extends Map<number, VideoNode> {}

/**
 * The open nodes of a pipeline. Each is opened only when first needed, since opening can power hardware up. All are
 * closed with the video node.
 */
export class PipelineNodes {
  #files = new Map<string, VideoFile>();

  constructor(
    readonly node: VideoFile,
    readonly pipeline: Pipeline,
  ) {}

  media(): Promise<VideoFile> {
    const { kernel, controller } = this.pipeline;
    return this.#open(controller, () => kernel.media.openController(controller));
  }

  async of({ id, number }: Entity): Promise<VideoFile> {
    const { kernel, subdevices } = this.pipeline;
    const branches = this.node.memory.of(BranchNodes);
    if (!subdevices.has(id) && !branches.has(id)) {
      const all = [...(await kernel.media.subdevices()), ...(await kernel.list())];
      branches.set(id, all.find((node) => node.number === number) ?? refuse("ENOENT"));
    }
    const found = subdevices.get(id) ?? (branches.get(id) as VideoNode);
    return this.#open(found.path, () => kernel.open(found));
  }

  sensor(): Promise<VideoFile> {
    return this.of(this.pipeline.route.sensor.entity);
  }

  async formatAt(
    { entity, index }: Pad = this.pipeline.route.sensor,
    which: number = Which.ACTIVE,
  ): Promise<BusFormat> {
    return (await (await this.of(entity)).call("VIDIOC_SUBDEV_G_FMT", { which, pad: index })).format;
  }

  async setFormatAt({ entity, index }: Pad, format: BusFormat, which: number = Which.ACTIVE): Promise<BusFormat> {
    return (await (await this.of(entity)).call("VIDIOC_SUBDEV_S_FMT", { which, pad: index, format })).format;
  }

  async close(): Promise<void> {
    for (const { kernelFile } of this.#files.values()) await kernelFile.close();
  }

  async #open(path: string, open: Parameters<typeof openBeside>[2]): Promise<VideoFile> {
    const file = this.#files.get(path) ?? (await openBeside(this.node, path, open));
    this.#files.set(path, file);
    return file;
  }
}
