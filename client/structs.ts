// What the client needs to know to fill in a struct.
import type { Init } from "../codec-as/codec.ts";
import { CodecError } from "../codec-as/errors.ts";
import type { Structs } from "../codec-as/generated/structs.ts";
import { type ErrorCode, invalid, V4l2Error } from "../protocol/errors.ts";
import type { Params } from "../protocol/messages/requests.ts";

/** Runs a codec call and converts its CodecError, so that callers see only V4l2Error. */
export function asV4l2Error<Value>(transcode: () => Value, code: ErrorCode = "INVALID_ARGUMENT"): Value {
  try {
    return transcode();
  } catch (error) {
    throw error instanceof CodecError ? new V4l2Error(code, error.message) : error;
  }
}

export function givenParmFields({ capture, output }: Init<Structs["v4l2_streamparm"]>): Params<"setParm">["fields"] {
  const { timeperframe, extendedmode } = capture ?? output ?? {};
  if (timeperframe && (timeperframe.numerator === undefined || timeperframe.denominator === undefined)) {
    throw invalid("timeperframe needs both its numerator and its denominator.");
  }
  const given = {
    mode: capture?.capturemode ?? output?.outputmode,
    timeperframe,
    extendedmode,
    buffers: capture?.readbuffers ?? output?.writebuffers,
  };
  return (Object.keys(given) as (keyof typeof given)[]).filter((field) => given[field] !== undefined);
}
