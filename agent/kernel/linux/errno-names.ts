import { constants } from "node:os";

// Drivers use a few codes that Node has no name for. Where two names share a number, the first is the usual one.
const NAMES = new Map(
  Object.entries({ ...constants.errno, EREMOTE: 66, ESHUTDOWN: 108, EREMOTEIO: 121 })
    .reverse()
    .map(([name, number]) => [number, name]),
);

/** Returns undefined for 0, which means success. */
export function errnoName(number: number): string | undefined {
  return number ? (NAMES.get(number) ?? `E${number}`) : undefined;
}
