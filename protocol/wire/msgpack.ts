import type { Options } from "msgpackr";
import { Packr } from "msgpackr/pack";
import { LIMITS } from "../limits.ts";
import { scan } from "./scan.ts";

// msgpackr documents `skipValues` and "auto", but its typings lack them.
const packr = new Packr({
  useRecords: false,
  mapsAsObjects: true,
  variableMapSize: true,
  encodeUndefinedAsNil: true,
  skipValues: [undefined],
  int64AsType: "auto",
} as object as Options);

/** Writes one message of the protocol as msgpack. */
export function encodeMessage(message: object): Uint8Array {
  return packr.pack(message);
}

/** Reads one message of the protocol from its msgpack bytes. */
export function decodeMessage(bytes: Uint8Array, maxValues: number = LIMITS.replyValues): unknown {
  scan(bytes, maxValues);
  return packr.unpack(bytes);
}
