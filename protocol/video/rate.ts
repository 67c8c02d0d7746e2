import { invalid, quote, V4l2Error } from "../errors.ts";
import type { Fraction } from "../model/basics.ts";
import type { IntervalChoice } from "../model/modes.ts";
import { compareFractions, fpsOf, fractionOf, invert, isKnown } from "./fraction.ts";

/**
 * Frames per second as 30, 29.97, "30000/1001" or `{ numerator: 30000, denominator: 1001 }`,
 * or seconds per frame as `{ interval }`. Zero leaves the choice to the driver.
 */
export type Rate = number | string | Fraction | { interval: Fraction };

const DRIVERS_CHOICE: Fraction = { numerator: 0, denominator: 1 };
const EXAMPLES = 'Give frames per second, such as 30, 29.97 or "30000/1001".';

function checked(fraction: Fraction | undefined, shown: string): Fraction {
  const terms = [fraction?.numerator, fraction?.denominator];
  if (fraction && terms.every((term) => typeof term === "number" && term >>> 0 === term)) {
    return { numerator: fraction.numerator, denominator: fraction.denominator };
  }
  throw invalid(`${shown} needs a numerator and a denominator that are integers from 0 to 4294967295.`);
}

function parseRateText(text: string): Fraction {
  const pattern = /^(\d{1,20})(?:([.,])(\d{1,30}))?(?:\s*\/\s*(\d{1,20}))?\s*(?:fps|hz)?$/i;
  const [, whole, point, decimals = "", divisor = "1"] = pattern.exec(text.trim().replace(/^\./, "0.")) ?? [];
  if (whole === undefined || BigInt(divisor) === 0n) throw invalid(`${quote(text)} is not a frame rate. ${EXAMPLES}`);
  if (point === "," && decimals.length === 3 && whole !== "0") {
    throw new V4l2Error(
      "AMBIGUOUS",
      `${quote(text)} could be ${whole}.${decimals} or ${whole}${decimals} fps. Write one of those.`,
    );
  }
  const frames = BigInt(whole + decimals);
  if (frames === 0n) return DRIVERS_CHOICE;
  const interval = fractionOf(BigInt(divisor) * 10n ** BigInt(decimals.length), frames);
  if (!isKnown(interval)) throw invalid(`The frame rate ${quote(text)} does not fit V4L2's 32-bit fractions.`);
  return interval;
}

/** The frame interval that a rate stands for. */
export function parseRate(rate: Rate): Fraction {
  if (typeof rate !== "object" || rate === null) return parseRateText(String(rate));
  if ("interval" in rate) return checked(rate.interval, "An interval");
  const interval = invert(checked(rate, "A frame rate"));
  if (interval.numerator === 0) throw invalid(`A frame rate cannot have the denominator 0. ${EXAMPLES}`);
  return interval.denominator === 0 ? DRIVERS_CHOICE : interval;
}

/** A rate that `parseRate` turns back into the same interval: "30" or "30000/1001". */
export function rateText({ numerator, denominator }: Fraction): string {
  return numerator === 1 ? `${denominator}` : `${denominator}/${numerator}`;
}

/** For people: "30 fps", "29.97 fps". */
export function describeRate(interval: Fraction | null | undefined): string {
  const fps = fpsOf(interval);
  return fps === null ? "an unknown rate" : `${Number(fps < 1 ? fps.toPrecision(3) : fps.toFixed(3))} fps`;
}

/** Rates this close count as equal, since USB cameras round to 100 ns. 29.97 and 30, 0.1% apart, stay distinct. */
const TOLERANCE = 0.0004;

function distance(a: Fraction, b: Fraction): number {
  return Math.abs(Math.log((a.numerator * b.denominator) / (a.denominator * b.numerator)));
}

export function sameRate(a: Fraction | null | undefined, b: Fraction | null | undefined): boolean {
  return isKnown(a) && isKnown(b) && distance(a, b) <= TOLERANCE;
}

function nearestIn(choice: IntervalChoice, wanted: Fraction): Fraction | undefined {
  if (choice.type === "discrete") return choice.interval;
  const { min, max, step } = choice;
  if (!isKnown(min) || !isKnown(max) || compareFractions(min, max) > 0) return undefined;
  if (compareFractions(wanted, min) <= 0) return min;
  if (compareFractions(wanted, max) >= 0) return max;
  if (choice.type === "continuous" || !isKnown(step)) return wanted;
  const seconds = (fraction: Fraction) => fraction.numerator / fraction.denominator;
  const steps = BigInt(Math.round((seconds(wanted) - seconds(min)) / seconds(step)));
  const onGrid = fractionOf(
    BigInt(min.numerator) * BigInt(step.denominator) + steps * BigInt(step.numerator) * BigInt(min.denominator),
    BigInt(min.denominator) * BigInt(step.denominator),
  );
  // A driver's step is itself rounded, so a grid point that near is no better than what was asked.
  if (sameRate(onGrid, wanted)) return wanted;
  return compareFractions(onGrid, max) > 0 ? max : onGrid;
}

/** The offered interval that is nearest to the wanted one. */
export function nearestInterval(choices: IntervalChoice[], wanted: Fraction): Fraction | undefined {
  const candidates = choices.map((choice) => nearestIn(choice, wanted)).filter(isKnown);
  return (
    candidates.find((candidate) => compareFractions(candidate, wanted) === 0) ??
    candidates.sort((a, b) => distance(a, wanted) - distance(b, wanted))[0]
  );
}

export function offersRate(choices: IntervalChoice[], wanted: Fraction): boolean {
  return sameRate(nearestInterval(choices, wanted), wanted);
}

/** Whether the interval is inside a stepwise range, but is not one of its steps. Some drivers take it all the same. */
export function isBetweenSteps(choices: IntervalChoice[], wanted: Fraction): boolean {
  const ranges = choices.flatMap((choice) =>
    choice.type === "stepwise" ? { ...choice, type: "continuous" as const } : [],
  );
  return isKnown(wanted) && offersRate(ranges, wanted) && !offersRate(choices, wanted);
}

/** The interval to request: the driver's own fraction if one matches, a point in its range, or else `wanted` itself. */
export function intervalToSend(choices: IntervalChoice[], wanted: Fraction): Fraction {
  const nearest = isKnown(wanted) ? nearestInterval(choices, wanted) : undefined;
  return nearest && (sameRate(nearest, wanted) || choices[0]?.type !== "discrete") ? nearest : wanted;
}
