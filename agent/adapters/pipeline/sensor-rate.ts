import { Cid, CtrlFlag, Which } from "../../../codec-as/constants.ts";
import type { Fraction } from "../../../protocol/model/basics.ts";
import type { IntervalChoice } from "../../../protocol/model/modes.ts";
import { fractionOf, isKnown } from "../../../protocol/video/fraction.ts";
import { enumerate } from "../../ioctl/enumerate.ts";
import type { Rate } from "../rates.ts";
import { readScalars, writeScalar } from "../scalars.ts";
import { modeTableOf } from "./mode-table.ts";
import { type BusMode, isSameMode, type PipelineNodes } from "./nodes.ts";

/** A sensor reports its pixel rate and blanking only for its current mode, so each mode's range of rates is cached. */
class CachedRanges extends Map<string, IntervalChoice> {}

/** A sensor's frame rate: its own frame interval if it has one, or else computed from its pixel rate and blanking. */
export class SensorRate implements Rate {
  /** @param codes Lists the sensor's media bus codes. A flip changes the codes but keeps their order. */
  constructor(
    private readonly nodes: PipelineNodes,
    private readonly codes: () => Promise<number[]>,
  ) {}

  get #pad(): number {
    return this.nodes.pipeline.route.sensor.index;
  }

  async ownInterval(): Promise<Fraction | undefined> {
    const { interval } =
      (await (await this.nodes.sensor()).optional("VIDIOC_SUBDEV_G_FRAME_INTERVAL", { pad: this.#pad })) ?? {};
    return isKnown(interval) ? interval : undefined;
  }

  async isFromBlanking(): Promise<boolean> {
    return !(await this.ownInterval()) && (await this.#timing()) !== undefined;
  }

  async read(): Promise<Fraction | undefined> {
    return (await this.ownInterval()) ?? this.#timing().then((timing) => timing?.intervalAt(timing.blanking.value));
  }

  async write(wanted: Fraction): Promise<void> {
    const sensor = await this.nodes.sensor();
    const asked = { pad: this.#pad, interval: wanted };
    if ((await this.ownInterval()) && (await sensor.optional("VIDIOC_SUBDEV_S_FRAME_INTERVAL", asked, ["ENOTTY"])))
      return;
    const timing = await this.#timing();
    if (!timing || timing.blanking.flags & CtrlFlag.READ_ONLY) return;
    const lines = (wanted.numerator * timing.line.denominator) / (wanted.denominator * timing.line.numerator);
    await writeScalar(sensor, timing.blanking, lines - timing.mode.height);
  }

  /** Returns an empty list for a mode whose range of rates has not been read yet. */
  async intervalsOf(mode: BusMode): Promise<IntervalChoice[]> {
    if (await this.ownInterval()) {
      const asked = { code: mode.code, width: mode.width, height: mode.height, pad: this.#pad, which: Which.ACTIVE };
      const entries = await enumerate(await this.nodes.sensor(), "VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL", (index) => ({
        ...asked,
        index,
      }));
      return entries.map(({ interval }) => ({ type: "discrete", interval }));
    }
    if (isSameMode(mode, await this.nodes.formatAt())) await this.cacheRange();
    const range = this.nodes.node.memory.of(CachedRanges).get(await this.#keyOf(mode));
    return range ? [range] : [];
  }

  async cacheRange(): Promise<void> {
    const timing = await this.#timing();
    if (!timing) return;
    const { blanking, intervalAt, mode } = timing;
    const step = intervalAt(blanking.step - mode.height);
    const range: IntervalChoice =
      blanking.min === blanking.max || blanking.flags & CtrlFlag.READ_ONLY
        ? { type: "discrete", interval: intervalAt(blanking.value) }
        : { type: "stepwise", min: intervalAt(blanking.min), max: intervalAt(blanking.max), step };
    this.nodes.node.memory.of(CachedRanges).set(await this.#keyOf(mode), range);
  }

  async #keyOf({ code, width, height }: BusMode): Promise<string> {
    return `${await modeTableOf(this.nodes)} ${(await this.codes()).indexOf(code)} ${width}x${height}`;
  }

  async #timing() {
    const [pixelRate, horizontalBlanking, blanking] = await readScalars(await this.nodes.sensor(), [
      Cid.PIXEL_RATE,
      Cid.HBLANK,
      Cid.VBLANK,
    ]);
    if (!pixelRate || !horizontalBlanking || !blanking || pixelRate.value <= 0) return undefined;
    const mode = await this.nodes.formatAt();
    const intervalAt = (lines: number) =>
      fractionOf(BigInt(mode.width + horizontalBlanking.value) * BigInt(mode.height + lines), BigInt(pixelRate.value));
    return { mode, blanking, intervalAt, line: intervalAt(1 - mode.height) };
  }
}
