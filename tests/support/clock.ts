/** Returns a function that steps the wall clock of this process, until the test ends. */
export function steppingClock(t) {
  const { now } = Date;
  let offset = 0;
  Date.now = () => now() + offset;
  t.after(() => Object.assign(Date, { now }));
  return (hours) => {
    offset += hours * 3_600_000;
  };
}
