/** About 25 days. */
const LONGEST_MS = 2 ** 31 - 1;

/** For any delay that is computed or given: outside this range a timer fires at once, and Node prints a warning. */
export const timerDelay = (ms: number): number => Math.min(Math.max(0, ms), LONGEST_MS);
