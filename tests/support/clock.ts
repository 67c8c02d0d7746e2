import { override } from "./suite.ts";

/** Returns a function that steps the wall clock of this process, until the test ends. */
export function steppingClock(t) {
  const { now } = Date;
  let offset = 0;
  override(t, Date, { now: () => now() + offset });
  return (hours) => {
    offset += hours * 3_600_000;
  };
}
