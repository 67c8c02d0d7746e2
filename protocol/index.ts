export { type ErrorCode, type Problem, V4l2Error } from "./errors.ts";
export { compareFractions, fpsOf } from "./fraction.ts";
export { LIMITS, PROTOCOL_VERSION } from "./limits.ts";
export { chooseMode } from "./modes.ts";
export { parseRate } from "./rate.ts";
export type * from "./types.ts";
export { decodeMessage, encodeMessage } from "./wire.ts";
