/** For JSON.stringify: integers beyond 53 bits become strings, which every JSON tool keeps whole, and bytes numbers. */
export const plainJson = (_: string, value: unknown): unknown =>
  typeof value === "bigint" ? String(value) : value instanceof Uint8Array ? [...value] : value;
