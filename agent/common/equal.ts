/** Deep equality for what msgpack can carry. */
export function equal(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  const [left, right] = [a as Record<string, unknown>, b as Record<string, unknown>];
  const covers = (one: typeof left, other: typeof left) =>
    Object.keys(one).every((key) => key in other || one[key] === undefined);
  return covers(right, left) && Object.keys(left).every((key) => equal(left[key], right[key]));
}
