import { nearestLegal } from "../../../protocol/video/control-range.ts";
import type { Control } from "../../index.ts";

/** Each value is about 6% above the last. */
const STEPS_PER_DECADE = 40;

/**
 * The values of a logarithmic slider, whose position is an index into them. They are round, legal and all different, so
 * that every press of an arrow key changes the control.
 */
export function logScale(control: Control): number[] {
  const values = [Number(control.min)];
  for (let step = 0; 10 ** (step / STEPS_PER_DECADE) < control.max; step++) {
    const grain = 10 ** Math.floor(step / STEPS_PER_DECADE) / 20;
    values.push(nearestLegal(control, Math.round(10 ** (step / STEPS_PER_DECADE) / grain) * grain));
  }
  return [...new Set([...values, nearestLegal(control, Number(control.max))])];
}

export function nearestIndex(values: number[], value: number): number {
  const distances = values.map((each) => Math.abs(each - value));
  return distances.indexOf(Math.min(...distances));
}
