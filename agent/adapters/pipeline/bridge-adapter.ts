import type { IoctlName } from "../../../codec-as/codec.ts";
import { InputStatus, PortCap, RangeType } from "../../../codec-as/constants.ts";
import { timingsOf } from "../../../protocol/video/timings.ts";
import { hasErrno } from "../../ioctl/errno.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { entryAt, type IoctlReply, type RunsReply, refuse, runEach } from "../../kernel/kernel.ts";
import { intervalEntry } from "../rates.ts";
import type { Pipeline } from "./pipeline.ts";
import { SensorAdapter } from "./sensor-adapter.ts";

/** V4L2_INPUT_TYPE_CAMERA, which stands for every input but a tuner. */
const CAMERA_INPUT = 2;

/** A sub-device takes these with the same numbers and structs as a video node. The node's one input is its pad 0. */
const FORWARDED: IoctlName[] = [
  "VIDIOC_G_EDID",
  "VIDIOC_S_EDID",
  "VIDIOC_G_DV_TIMINGS",
  "VIDIOC_S_DV_TIMINGS",
  "VIDIOC_QUERY_DV_TIMINGS",
  "VIDIOC_ENUM_DV_TIMINGS",
  "VIDIOC_DV_TIMINGS_CAP",
];

/**
 * Presents a video node and the HDMI bridge behind it, such as a TC358743, as one capture card. The bridge has one size
 * and one rate at a time, which its timings decide.
 */
export class BridgeAdapter extends SensorAdapter {
  constructor(node: VideoFile, pipeline: Pipeline) {
    super(node, pipeline);
    const parm = async ({ type }: { type: number }) =>
      type === node.bufferType("capture")
        ? { capture: { capability: 0, timeperframe: await this.#interval() } }
        : refuse("EINVAL");
    this.handlers = {
      ...this.handlers,
      VIDIOC_G_PARM: parm,
      VIDIOC_S_PARM: parm,
      VIDIOC_ENUMINPUT: async ({ index }) => ({
        name: entryAt([pipeline.route.sensor.entity.name], index),
        type: CAMERA_INPUT,
        capabilities: PortCap.DV_TIMINGS,
        status: await this.#inputStatus(),
      }),
      VIDIOC_ENUM_FRAMESIZES: async ({ pixel_format, index }) => {
        await this.codeOf(pixel_format);
        const { width, height } = entryAt([await this.nodes.formatAt()], index);
        return { type: RangeType.DISCRETE, discrete: { width, height }, stepwise: undefined };
      },
      VIDIOC_ENUM_FRAMEINTERVALS: async ({ pixel_format, width, height, index }) => {
        await this.codeOf(pixel_format);
        const now = await this.nodes.formatAt();
        if (width !== now.width || height !== now.height) refuse("EINVAL");
        return intervalEntry({ type: "discrete", interval: entryAt([await this.#interval()], index) });
      },
    };
  }

  protected override async forward(
    name: IoctlName,
    data: Uint8Array,
    pointers?: number[],
  ): Promise<IoctlReply | undefined> {
    if (!FORWARDED.includes(name)) return undefined;
    const setsTimings = name === "VIDIOC_S_DV_TIMINGS";
    if (setsTimings || name === "VIDIOC_S_EDID") await this.requireFree();
    // The bridge would take new timings in the middle of another program's stream, and stop its frames.
    if (setsTimings) await this.formats.requireIdle();
    const { kernelFile, codec } = await this.nodes.sensor();
    const reply = await kernelFile.ioctl(codec.ioctls[name].request, data, pointers);
    // As on a capture card, the format follows the timings, so that any program can stream next.
    if (setsTimings && !reply.errno) await this.configureForCurrentMode();
    return reply;
  }

  /** A list is read one entry at a time, since the bridge, and not the node, may be the one that has it. */
  override ioctlRuns(request: number, data: Uint8Array, size: number, runLength: number): Promise<RunsReply> {
    return runEach(this, request, data, size, runLength);
  }

  async #interval() {
    const timings = timingsOf(await (await this.nodes.sensor()).call("VIDIOC_G_DV_TIMINGS", {}));
    return timings?.interval ?? refuse("ENOTTY");
  }

  /** A sub-device has no ioctl for its input's status. */
  async #inputStatus(): Promise<number> {
    try {
      await (await this.nodes.sensor()).optional("VIDIOC_QUERY_DV_TIMINGS", {}, ["ENOTTY", "ERANGE"]);
      return 0;
    } catch (error) {
      if (!hasErrno(error, ["ENOLINK", "ENOLCK"])) throw error;
      return error.errno === "ENOLINK" ? InputStatus.NO_SIGNAL : InputStatus.NO_SYNC;
    }
  }
}
