import { Cid, CtrlFlag, RangeType } from "../../../codec-as/constants.ts";
import { hasCode, V4l2Error } from "../../../protocol/errors.ts";
import { ignoreRefusal } from "../../common/errors.ts";
import type { VideoFile } from "../../ioctl/video-file.ts";
import { entryAt, type IoctlReply, refuse } from "../../kernel/kernel.ts";
import { Adapter, type Handlers, type HiddenState } from "../adapter.ts";
import { type ControlSource, callOn } from "../merged-controls.ts";
import { intervalEntry, parmHandlers } from "../rates.ts";
import { restoreScalars } from "../scalars.ts";
import { PipelineFormats } from "./formats.ts";
import { modeTableOf, selectsModes } from "./mode-table.ts";
import { type NodeFormat, PipelineNodes, pixFormatOf } from "./nodes.ts";
import { type Pipeline, requireUnlocked } from "./pipeline.ts";
import { SensorRate } from "./sensor-rate.ts";
import { readTiming, snapshotOf } from "./snapshot.ts";

/** Real sensors have a handful of modes, and each costs a few writes. */
const MAX_PROBED_MODES = 64;

/** The mode tables that have been probed. */
class ProbedTables extends Set<string> {}

function sourcesOf(nodes: PipelineNodes): ControlSource[] {
  return nodes.pipeline.withControls.map((entity) => ({
    origin: nodes.pipeline.subdevices.get(entity.id)?.path,
    call: async (...call) => callOn(await nodes.of(entity), ...call),
  }));
}

/** Presents a video node, its sensor, the lens and the entities between them as one camera. */
export class SensorAdapter extends Adapter {
  protected readonly nodes: PipelineNodes;
  protected readonly formats: PipelineFormats;
  #rate: SensorRate;

  constructor(node: VideoFile, pipeline: Pipeline) {
    const nodes = new PipelineNodes(node, pipeline);
    super(node, sourcesOf(nodes));
    this.nodes = nodes;
    this.formats = new PipelineFormats(nodes);
    this.#rate = new SensorRate(nodes, () => this.formats.codes());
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
    return this.formats.isConfigured();
  }

  override requireFree(control?: number): Promise<void> {
    const { kernel, controller } = this.nodes.pipeline;
    return requireUnlocked(kernel, controller, control);
  }

  override async explainRefusedStart(): Promise<string> {
    const { controller } = this.nodes.pipeline;
    const found = await this.formats.invalidLink();
    return found
      ? `${found} media-ctl -p -d ${controller} shows the whole graph.`
      : `Every link of its pipeline in ${controller} agrees, so see the kernel's log (dmesg) for the driver's reason.`;
  }

  override hiddenState(): Promise<HiddenState> {
    return snapshotOf(this.nodes, this.formats, this.#rate);
  }

  /** Sets an idle sensor to each of its modes to learn their rates, then restores it. A sensor in use is left alone. */
  async probeModes(): Promise<void> {
    const [probed, table] = [this.node.memory.of(ProbedTables), await modeTableOf(this.nodes)];
    const { route } = this.nodes.pipeline;
    if (probed.has(table) || route.isp || !(await this.#rate.isFromBlanking())) return;
    const now = await this.nodes.formatAt();
    const modes = [];
    for (const code of await this.formats.codes())
      for (const { max_width, max_height } of await this.formats.sizes(code))
        modes.push({ ...now, code, width: max_width, height: max_height });
    await this.requireFree();
    await this.formats.requireIdle();
    const before = await this.hiddenState();
    try {
      for (const mode of modes.slice(0, MAX_PROBED_MODES)) {
        await this.requireFree();
        // A mode that the sensor lists and refuses has no rates.
        await this.nodes.setFormatAt(route.sensor, mode).then(() => this.#rate.cacheRange(), ignoreRefusal);
      }
      probed.add(table);
    } finally {
      // If libcamera has taken the sensor in the meantime, its settings must not be overwritten.
      await this.requireFree().then(before.restore);
    }
  }

  /**
   * A flip changes the Bayer order, and wide dynamic range the mode, so the pipeline must be reconfigured before it can
   * stream again.
   */
  protected override async aroundWrite(ids: number[], write: () => Promise<IoctlReply>): Promise<IoctlReply> {
    const sensor = await this.nodes.sensor();
    let [changesLayout, changesModes] = [false, false];
    for (const id of this.nodes.pipeline.route.isp ? [] : ids) {
      const { flags = 0 } = (await sensor.optional("VIDIOC_QUERY_EXT_CTRL", { id })) ?? {};
      changesLayout ||= (flags & CtrlFlag.MODIFY_LAYOUT) !== 0;
      changesModes ||= selectsModes({ id, flags });
    }
    const needsReconfiguring = (changesLayout || changesModes) && (await this.isConfigured());
    const reply = await super.aroundWrite(ids, write);
    if (needsReconfiguring && !reply.errno) await this.configureForCurrentMode();
    if (changesModes && !reply.errno) await this.probeModes().catch(ignoreRefusal);
    return reply;
  }

  override async close(): Promise<void> {
    await this.nodes.close();
    await super.close();
  }

  /** Returns the format that matches the sensor's mode. The node's own format may differ, and would then not stream. */
  async #format(): Promise<NodeFormat> {
    const own = await this.formats.nodeFormat();
    if (await this.isConfigured()) return own;
    const [{ code, width, height }, formatOptions] = [
      await this.formats.sensorFormat(),
      await this.formats.formatOptions(),
    ];
    const fitting = formatOptions
      .filter((option) => option.code === code)
      .map(({ description }) => description.pixelformat);
    const pixelformat = fitting.find((each) => each === pixFormatOf(own).pixelformat) ?? fitting[0] ?? 0;
    const blank = this.node.codec.structs.v4l2_format;
    const request = blank.decode(
      blank.encode({ type: own.type, [own.pix ? "pix" : "pix_mp"]: { pixelformat, width, height } }),
    );
    return this.formats.negotiate(request).then(
      ({ format }) => format,
      (error) => (hasCode(error, "NEEDS_PIPELINE") ? own : Promise.reject(error)),
    );
  }

  async #setFormat(request: NodeFormat): Promise<NodeFormat> {
    const { padFormats, format } = await this.formats.negotiate(request);
    await this.requireFree();
    await this.formats.requireIdle();
    await this.probeModes();
    const before = await this.hiddenState();
    return this.formats.configure(padFormats, format).catch(async (error) => {
      await before.restore().catch(ignoreRefusal);
      throw error;
    });
  }

  protected async configureForCurrentMode(): Promise<void> {
    if (await this.isConfigured()) return;
    const sensor = await this.nodes.sensor();
    const timing = await readTiming(sensor);
    await this.#setFormat(await this.#format());
    await restoreScalars(sensor, timing);
  }

  protected async codeOf(pixelformat: number): Promise<number> {
    return (
      (await this.formats.formatOptions()).find(({ description }) => description.pixelformat === pixelformat)?.code ??
      refuse("EINVAL")
    );
  }

  #formatHandlers(): Handlers {
    const ifCapture = <Value>(type: number, answer: () => Promise<Value>) =>
      type === this.node.bufferType("capture") ? answer() : Promise.resolve(undefined);
    return {
      VIDIOC_G_FMT: ({ type }) => ifCapture(type, () => this.#format()),
      VIDIOC_TRY_FMT: (request) => ifCapture(request.type, async () => (await this.formats.negotiate(request)).format),
      VIDIOC_S_FMT: (request) => ifCapture(request.type, () => this.#setFormat(request)),
      VIDIOC_ENUM_FMT: async ({ type, index, mbus_code }) =>
        mbus_code
          ? undefined
          : ifCapture(type, async () => ({
              ...entryAt(await this.formats.formatOptions(), index).description,
              index,
              mbus_code,
            })),
      VIDIOC_ENUM_FRAMESIZES: async ({ pixel_format, index }) => {
        const { min_width, max_width, min_height, max_height } = entryAt(
          await this.formats.sizes(await this.codeOf(pixel_format)),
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
          entryAt(await this.#rate.intervalsOf({ code: await this.codeOf(pixel_format), width, height }), index),
        ),
      VIDIOC_REQBUFS: async ({ count }) => {
        if (count) await this.requireFree().then(() => this.configureForCurrentMode());
        return undefined;
      },
    };
  }

  /**
   * Behind an ISP the node keeps its own formats, and streams only if another program has set up the pipeline for them.
   */
  #behindIsp(name: string): Handlers {
    const requireConfigured = async (format: NodeFormat) => {
      const obstacle = await this.formats.obstacle(format);
      if (!obstacle) return;
      const why =
        `${this.node.info.path} gets its picture through the image processor ${name}, ` +
        "which the agent cannot set up";
      throw new V4l2Error(
        "NEEDS_PIPELINE",
        `${why}. ${obstacle} Use libcamera, or media-ctl. The sensor's rate and controls work here.`,
        { errno: "EPIPE" },
      );
    };
    return {
      VIDIOC_TRY_FMT: (request) => requireConfigured(request).then(() => undefined),
      VIDIOC_S_FMT: (request) => this.requireFree().then(() => requireConfigured(request).then(() => undefined)),
      VIDIOC_ENUM_FRAMEINTERVALS: async ({ index }) =>
        intervalEntry(entryAt(await this.#rate.intervalsOf(await this.nodes.formatAt()), index)),
      VIDIOC_REQBUFS: async ({ count }) => {
        if (count) await this.requireFree().then(async () => requireConfigured(await this.formats.nodeFormat()));
        return undefined;
      },
    };
  }
}
