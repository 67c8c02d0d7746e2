import { Cid, CtrlFlag, Which } from "../../../codec-as/constants.ts";
import type { Fraction } from "../../../protocol/model/basics.ts";
import type { IntervalChoice } from "../../../protocol/model/modes.ts";
import { fractionOf, isKnown } from "../../../protocol/video/fraction.ts";
import { enumerate } from "../../ioctl/enumerate.ts";
import type { Rate } from "../rates.ts";
import { readScalars, writeScalar } from "../scalars.ts";
import { type BusMode, isSameMode, type Parts } from "./parts.ts";

const keyOf = ({ code, width, height }: BusMode, codes: number[]) => `${codes.indexOf(code)} ${width}x${height}`;

/** A sensor tells its pixel rate and blanking only for the mode that it is in, so each mode's are kept when seen. */
class SeenRanges extends Map<string, IntervalChoice> {}

/** A sensor's own frame interval where it has one, and else what its pixel rate and blanking make. */
export class SensorRate implements Rate {
  /** @param codes The sensor's. A flip changes each, and keeps their order. */
  constructor(
    private readonly parts: Parts,
    private readonly codes: () => Promise<number[]>,
  ) {}

  get #pad(): number {
    return this.parts.pipeline.route.sensor.index;
  }

  async ownInterval(): Promise<Fraction | undefined> {
    const { interval } =
      (await (await this.parts.sensor()).optional("VIDIOC_SUBDEV_G_FRAME_INTERVAL", { pad: this.#pad })) ?? {};
    return isKnown(interval) ? interval : undefined;
  }

  async isFromBlanking(): Promise<boolean> {
    return !(await this.ownInterval()) && (await this.#timing()) !== undefined;
  }

  async read(): Promise<Fraction | undefined> {
    return (await this.ownInterval()) ?? this.#timing().then((timing) => timing?.intervalAt(timing.blanking.value));
  }

  async write(wanted: Fraction): Promise<void> {
    const sensor = await this.parts.sensor();
    const asked = { pad: this.#pad, interval: wanted };
    if ((await this.ownInterval()) && (await sensor.optional("VIDIOC_SUBDEV_S_FRAME_INTERVAL", asked, ["ENOTTY"])))
      return;
    const timing = await this.#timing();
    if (!timing || timing.blanking.flags & CtrlFlag.READ_ONLY) return;
    const lines = (wanted.numerator * timing.line.denominator) / (wanted.denominator * timing.line.numerator);
    await writeScalar(sensor, timing.blanking, lines - timing.mode.height);
  }

  /** None for a mode that the sensor has not been seen in. */
  async intervalsOf(mode: BusMode): Promise<IntervalChoice[]> {
    if (await this.ownInterval()) {
      const asked = { code: mode.code, width: mode.width, height: mode.height, pad: this.#pad, which: Which.ACTIVE };
      const entries = await enumerate(await this.parts.sensor(), "VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL", (index) => ({
        ...asked,
        index,
      }));
      return entries.map(({ interval }) => ({ type: "discrete", interval }));
    }
    if (isSameMode(mode, await this.parts.formatAt())) await this.noteRange();
    const range = this.parts.node.memory.of(SeenRanges).get(keyOf(mode, await this.codes()));
    return range ? [range] : [];
  }

  async noteRange(): Promise<void> {
    const timing = await this.#timing();
    if (!timing) return;
    const { blanking, intervalAt, mode } = timing;
    const step = intervalAt(blanking.step - mode.height);
    const range: IntervalChoice =
      blanking.min === blanking.max || blanking.flags & CtrlFlag.READ_ONLY
        ? { type: "discrete", interval: intervalAt(blanking.value) }
        : { type: "stepwise", min: intervalAt(blanking.min), max: intervalAt(blanking.max), step };
    this.parts.node.memory.of(SeenRanges).set(keyOf(mode, await this.codes()), range);
  }

  async #timing() {
    const [pixelRate, across, blanking] = await readScalars(await this.parts.sensor(), [
      Cid.PIXEL_RATE,
      Cid.HBLANK,
      Cid.VBLANK,
    ]);
    if (!pixelRate || !across || !blanking || pixelRate.value <= 0) return undefined;
    const mode = await this.parts.formatAt();
    const intervalAt = (lines: number) =>
      fractionOf(BigInt(mode.width + across.value) * BigInt(mode.height + lines), BigInt(pixelRate.value));
    return { mode, blanking, intervalAt, line: intervalAt(1 - mode.height) };
  }
}
