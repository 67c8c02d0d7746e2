/**
 * Encodes and decodes V4L2's structs.
 * @module v4l2-remote/codec
 */

export { ABIS, type Abi } from "./abi.ts";
export {
  type Codec,
  type Init,
  type IoctlArgument,
  type IoctlCodec,
  type IoctlName,
  loadCodec,
  type StructCodec,
} from "./codec.ts";
export { BufType, Cap, CtrlFlag, CtrlType, Mode, RangeType, SelFlag, SelTarget } from "./constants.ts";
export { CodecError } from "./errors.ts";
export { fourcc, fourccName } from "./fourcc.ts";
export type { Structs } from "./generated/structs.ts";
