import { Cid, CtrlFlag, RangeType } from "../../../codec-as/constants.ts";
import { hasCode, V4l2Error } from "../../../protocol/errors.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { entryAt, type IoctlReply, refuse } from "../../kernel/kernel.ts";
import { Adapter, type Handlers, type HiddenState } from "../adapter.ts";
import { type ControlSource, callOn } from "../merged-controls.ts";
import { intervalEntry, parmHandlers } from "../rates.ts";
import { restoreScalars } from "../scalars.ts";
import { Chain } from "./chain.ts";
import { type NodeFormat, Parts, pictureOf } from "./parts.ts";
import { type Pipeline, requireUnlocked } from "./pipeline.ts";
import { SensorRate } from "./sensor-rate.ts";
import { readTiming, snapshotOf } from "./snapshot.ts";

/** Real sensors have a handful of modes, and each costs a few writes. */
const MAX_SURVEYED_MODES = 64;

class Survey {
  isDone = false;
}

function sourcesOf(parts: Parts): ControlSource[] {
  return parts.pipeline.withControls.map((entity) => ({
    origin: parts.pipeline.subdevices.get(entity.id)?.path,
    call: async (...call) => callOn(await parts.of(entity), ...call),
  }));
}

/** A video node with its sensor, the lens, and all between them, as one camera. */
export class SensorAdapter extends Adapter {
  #parts: Parts;
  #chain: Chain;
  #rate: SensorRate;

  constructor(node: VideoFile, pipeline: Pipeline) {
    const parts = new Parts(node, pipeline);
    super(node, sourcesOf(parts));
    this.#parts = parts;
    this.#chain = new Chain(parts);
    this.#rate = new SensorRate(parts, () => this.#chain.codes());
    this.handlers = {
      ...parmHandlers(node, {
        read: () => this.#rate.read(),
        write: (wanted) => this.requireFree().then(() => this.#rate.write(wanted)),
      }),
      ...(pipeline.route.isp ? this.#behindIsp(pipeline.route.isp.name) : this.#formatHandlers()),
    };
  }

  override get rateControl(): number {
    return Cid.VBLANK;
  }

  override isConfigured(): Promise<boolean> {
    return this.#chain.isConfigured();
  }

  override requireFree(control?: number): Promise<void> {
    const { kernel, controller } = this.#parts.pipeline;
    return requireUnlocked(kernel, controller, control);
  }

  override hiddenState(): Promise<HiddenState> {
    return snapshotOf(this.#parts, this.#chain, this.#rate);
  }

  /**
   * Takes an idle sensor through its modes, to learn their rates, and puts it back. One that is in use is left alone.
   */
  async survey(): Promise<void> {
    const survey = this.node.memory.of(Survey);
    const { route } = this.#parts.pipeline;
    if (survey.isDone || route.isp || !(await this.#rate.isFromBlanking())) return;
    const now = await this.#parts.formatAt();
    const modes = [];
    for (const code of await this.#chain.codes())
      for (const { max_width, max_height } of await this.#chain.sizes(code))
        modes.push({ ...now, code, width: max_width, height: max_height });
    await this.requireFree();
    await this.#chain.requireIdle();
    const before = await this.hiddenState();
    try {
      for (const mode of modes.slice(0, MAX_SURVEYED_MODES)) {
        await this.requireFree();
        // A mode that the sensor lists and refuses has no rates.
        await this.#parts.setFormatAt(route.sensor, mode).then(
          () => this.#rate.noteRange(),
          () => {},
        );
      }
      survey.isDone = true;
    } finally {
      // If libcamera has come meanwhile, the sensor is as it wants it.
      await this.requireFree().then(before.restore);
    }
  }

  /** A flip changes the order of the colours, and the pipeline must follow if it is to stream again. */
  protected override async aroundWrite(ids: number[], write: () => Promise<IoctlReply>): Promise<IoctlReply> {
    const sensor = await this.#parts.sensor();
    let isFollowed = false;
    for (const id of this.#parts.pipeline.route.isp ? [] : ids) {
      const { flags = 0 } = (await sensor.optional("VIDIOC_QUERY_EXT_CTRL", { id })) ?? {};
      isFollowed ||= (flags & CtrlFlag.MODIFY_LAYOUT) !== 0 && (await this.isConfigured());
    }
    const reply = await super.aroundWrite(ids, write);
    if (isFollowed && !reply.errno) await this.#configureAsItIs();
    return reply;
  }

  override async close(): Promise<void> {
    await this.#parts.close();
    await super.close();
  }

  /** The sensor's mode. The node may have another, which would not stream. */
  async #format(): Promise<NodeFormat> {
    const own = await this.#chain.nodeFormat();
    if (await this.isConfigured()) return own;
    const [{ code, width, height }, offers] = [await this.#chain.sensorFormat(), await this.#chain.offers()];
    const fitting = offers.filter((offer) => offer.code === code).map(({ description }) => description.pixelformat);
    const pixelformat = fitting.find((each) => each === pictureOf(own).pixelformat) ?? fitting[0] ?? 0;
    const blank = this.node.codec.structs.v4l2_format;
    const request = blank.decode(
      blank.encode({ type: own.type, [own.pix ? "pix" : "pix_mp"]: { pixelformat, width, height } }),
    );
    return this.#chain.negotiate(request).then(
      ({ format }) => format,
      (error) => (hasCode(error, "NEEDS_PIPELINE") ? own : Promise.reject(error)),
    );
  }

  async #setFormat(request: NodeFormat): Promise<NodeFormat> {
    const { steps, format } = await this.#chain.negotiate(request);
    await this.requireFree();
    await this.#chain.requireIdle();
    await this.survey();
    const before = await this.hiddenState();
    return this.#chain.configure(steps, format).catch(async (error) => {
      await before.restore().catch(() => {});
      throw error;
    });
  }

  async #configureAsItIs(): Promise<void> {
    if (await this.isConfigured()) return;
    const sensor = await this.#parts.sensor();
    const timing = await readTiming(sensor);
    await this.#setFormat(await this.#format());
    await restoreScalars(sensor, timing);
  }

  async #codeOf(pixelformat: number): Promise<number> {
    return (
      (await this.#chain.offers()).find(({ description }) => description.pixelformat === pixelformat)?.code ??
      refuse("EINVAL")
    );
  }

  #formatHandlers(): Handlers {
    const ifCapture = <Value>(type: number, answer: () => Promise<Value>) =>
      type === this.node.bufferType("capture") ? answer() : Promise.resolve(undefined);
    return {
      VIDIOC_G_FMT: ({ type }) => ifCapture(type, () => this.#format()),
      VIDIOC_TRY_FMT: (request) => ifCapture(request.type, async () => (await this.#chain.negotiate(request)).format),
      VIDIOC_S_FMT: (request) => ifCapture(request.type, () => this.#setFormat(request)),
      VIDIOC_ENUM_FMT: async ({ type, index, mbus_code }) =>
        mbus_code
          ? undefined
          : ifCapture(type, async () => ({
              ...entryAt(await this.#chain.offers(), index).description,
              index,
              mbus_code,
            })),
      VIDIOC_ENUM_FRAMESIZES: async ({ pixel_format, index }) => {
        const { min_width, max_width, min_height, max_height } = entryAt(
          await this.#chain.sizes(await this.#codeOf(pixel_format)),
          index,
        );
        return min_width === max_width && min_height === max_height
          ? { type: RangeType.DISCRETE, discrete: { width: max_width, height: max_height }, stepwise: undefined }
          : {
              type: RangeType.CONTINUOUS,
              stepwise: { min_width, max_width, step_width: 1, min_height, max_height, step_height: 1 },
              discrete: undefined,
            };
      },
      VIDIOC_ENUM_FRAMEINTERVALS: async ({ pixel_format, width, height, index }) =>
        intervalEntry(
          entryAt(await this.#rate.intervalsOf({ code: await this.#codeOf(pixel_format), width, height }), index),
        ),
      VIDIOC_REQBUFS: async ({ count }) => {
        if (count) await this.requireFree().then(() => this.#configureAsItIs());
        return undefined;
      },
    };
  }

  /** The node keeps its own formats, and works for as long as another program's set-up fits them. */
  #behindIsp(name: string): Handlers {
    const requireFed = async (format: NodeFormat) => {
      if (await this.#chain.isConfigured(format)) return;
      const why =
        `${this.node.info.path} gets its picture through the image processor ${name}, ` +
        "which the agent cannot set up";
      throw new V4l2Error(
        "NEEDS_PIPELINE",
        `${why}. Use libcamera, or media-ctl. The sensor's rate and controls work here.`,
        { errno: "EPIPE" },
      );
    };
    return {
      VIDIOC_TRY_FMT: (request) => requireFed(request).then(() => undefined),
      VIDIOC_S_FMT: (request) => this.requireFree().then(() => requireFed(request).then(() => undefined)),
      VIDIOC_ENUM_FRAMEINTERVALS: async ({ index }) =>
        intervalEntry(entryAt(await this.#rate.intervalsOf(await this.#parts.formatAt()), index)),
      VIDIOC_REQBUFS: async ({ count }) => {
        if (count) await this.requireFree().then(async () => requireFed(await this.#chain.nodeFormat()));
        return undefined;
      },
    };
  }
}
