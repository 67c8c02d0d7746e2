/**
 * What both ends agree on: types, limits, errors and the wire format.
 * @module v4l2-remote/protocol
 */

export { type ErrorCode, V4l2Error } from "./errors.ts";
export { LIMITS, PROTOCOL_VERSION } from "./limits.ts";
export type * from "./types.ts";
export { compareFractions, fpsOf } from "./video/fraction.ts";
export { chooseMode } from "./video/modes.ts";
export { parseRate } from "./video/rate.ts";
export { decodeMessage, encodeMessage } from "./wire/msgpack.ts";
