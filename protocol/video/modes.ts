import { FmtFlag } from "../../codec-as/constants.ts";
import { V4l2Error } from "../errors.ts";
import type { Fraction, Size } from "../model/basics.ts";
import type { FormatModes, IntervalChoice, Mode, SizeChoice } from "../model/modes.ts";
import { pickByName } from "../text/names.ts";
import { compareFractions, fpsOf, isKnown } from "./fraction.ts";
import { describeRate, nearestInterval, offersRate, parseRate, type Rate } from "./rate.ts";

/** The constraints for choosing a mode. A field that is left out, or a format of "any", allows any value. */
export interface ModeWish extends Partial<Size> {
  format?: string;
  fps?: Rate;
}

const OTHER_NAMES = new Map([
  ["mjpeg", "MJPG"],
  ["yuy2", "YUYV"],
  ["yuyv422", "YUYV"],
  ["i420", "YU12"],
  ["yuv420p", "YU12"],
  ["gray", "GREY"],
  ["rgb24", "RGB3"],
  ["bgr24", "BGR3"],
]);

export function isAnyFormat(format: string | undefined): boolean {
  return format?.trim().toLowerCase() === "any";
}

export function pickFormat<Item extends { format: string }>(typed: string, formats: Item[]): Item {
  // A format that a camera lists twice is not ambiguous.
  const distinct = formats.filter((item) => item === formats.find(({ format }) => format === item.format));
  return pickByName("format", OTHER_NAMES.get(typed.trim().toLowerCase()) ?? typed, distinct, ({ format }) => format);
}

/** The size within this choice that is nearest to the wanted one. A side that is not given takes its maximum. */
export function nearestSize(choice: SizeChoice, wanted: Partial<Size>): Size | undefined {
  if (choice.type === "discrete") return { width: choice.width, height: choice.height };
  if (choice.max.width < choice.min.width || choice.max.height < choice.min.height) return undefined;
  const fit = (side: keyof Size) => {
    const [min, max, step] = [choice.min[side], choice.max[side], choice.step[side] || 1];
    const steps = Math.round(((wanted[side] ?? max) - min) / step);
    return min + step * Math.max(0, Math.min(steps, Math.floor((max - min) / step)));
  };
  return { width: fit("width"), height: fit("height") };
}

function fastestInterval(choices: IntervalChoice[]): Fraction | undefined {
  return nearestInterval(choices, { numerator: 1, denominator: 0xffff_ffff });
}

function describeMode({ format, width, height, fps }: Mode): string {
  return `${format.trim()} ${width}x${height}${fps ? ` at ${describeRate(fps.interval)}` : ""}`;
}

/**
 * The best mode that meets the wish: the largest picture, then the highest rate, then an uncompressed format.
 * Throws NOT_FOUND, naming the nearest modes, when none does.
 */
export function chooseMode(modes: FormatModes[], constraints: ModeWish): Mode {
  const parsed = constraints.fps === undefined ? undefined : parseRate(constraints.fps);
  const wanted = isKnown(parsed) ? parsed : undefined;
  const named =
    constraints.format === undefined || isAnyFormat(constraints.format)
      ? undefined
      : pickFormat(constraints.format, modes);
  const candidates = modes.flatMap((entry) =>
    entry.sizes.flatMap((choice) => {
      const size = nearestSize(choice, constraints);
      if (!size) return [];
      const interval = wanted ? nearestInterval(choice.intervals, wanted) : fastestInterval(choice.intervals);
      return {
        mode: { format: entry.format, ...size, ...(interval && { fps: { interval } }) },
        compressed: entry.flags & FmtFlag.COMPRESSED,
        formatFits: !named || named === entry,
        sizeError:
          Math.abs(size.width - (constraints.width ?? size.width)) +
          Math.abs(size.height - (constraints.height ?? size.height)),
        rateFits: !wanted || offersRate(choice.intervals, wanted),
        rateError: Math.abs((fpsOf(interval) ?? 0) - (fpsOf(wanted) ?? 0)),
      };
    }),
  );
  const area = ({ width, height }: Size) => width * height;
  const slower = ({ fps: a }: Mode, { fps: b }: Mode) =>
    a && b && !wanted ? compareFractions(a.interval, b.interval) : 0;
  candidates.sort(
    (a, b) =>
      a.sizeError - b.sizeError || area(b.mode) - area(a.mode) || slower(a.mode, b.mode) || a.compressed - b.compressed,
  );
  const best = candidates.find(({ formatFits, sizeError, rateFits }) => formatFits && !sizeError && rateFits);
  if (best) return best.mode;

  const inFormat = candidates.filter(({ formatFits }) => formatFits);
  const sameSize = inFormat.filter(({ sizeError }) => sizeError === inFormat[0]?.sizeError);
  const nearest = [
    candidates.find(({ sizeError, rateFits }) => !sizeError && rateFits),
    wanted && sameSize.sort((a, b) => a.rateError - b.rateError)[0],
    inFormat.find(({ rateFits }) => rateFits),
  ].flatMap((candidate) => (candidate ? describeMode(candidate.mode) : []));
  const size =
    constraints.width || constraints.height
      ? `${constraints.width ?? "any"}x${constraints.height ?? "any"}`
      : "any size";
  const asked = `${size}${wanted ? ` at ${describeRate(wanted)}` : ""}${named ? ` in ${named.format.trim()}` : ""}`;
  const advice = nearest.length ? `Nearest: ${[...new Set(nearest)].join("; ")}.` : "The device lists no frame sizes.";
  throw new V4l2Error("NOT_FOUND", `No mode gives ${asked}. ${advice}`);
}

/** A sentence that names a mode which reaches the rate, at this size if possible; empty if there is none. */
export function adviseMode(modes: FormatModes[], { width, height }: Size, interval: Fraction): string {
  for (const size of [{ width, height }, {}]) {
    try {
      const mode = chooseMode(modes, { ...size, fps: { interval } });
      return ` ${describeMode({ ...mode, fps: undefined })} offers ${describeRate(interval)}.`;
    } catch {
      // No mode of this size has the rate.
    }
  }
  return "";
}
