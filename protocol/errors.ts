import type { Problem } from "./model/basics.ts";

/** Stable error codes. docs/reference/errors.md says when each is used. */
export type ErrorCode =
  | "ADJUSTED"
  | "AMBIGUOUS"
  | "BAD_MESSAGE"
  | "BANDWIDTH"
  | "BLOCKED"
  | "BUSY"
  | "CANCELLED"
  | "CONNECTION_FAILED"
  | "CONNECTION_LOST"
  | "DEVICE_GONE"
  | "EXISTS"
  | "FORBIDDEN"
  | "INTERNAL"
  | "INVALID_ARGUMENT"
  | "KERNEL"
  | "LEASED"
  | "LIMIT"
  | "NEEDS_PIPELINE"
  | "NOT_A_CAMERA"
  | "NOT_FOUND"
  | "NOT_READY"
  | "NO_FORMAT"
  | "NO_SIGNAL"
  | "PERMISSION_DENIED"
  | "READ_ONLY"
  | "RESTART_FAILED"
  | "STORAGE"
  | "TIMEOUT"
  | "UNAUTHORIZED"
  | "UNSUPPORTED"
  | "VERSION";

export type ErrorDetails = Omit<Problem, "code" | "message">;

/** Every error of the library. Its `code` is stable, and its message gives the cause and the cure. */
export class V4l2Error extends Error implements Problem {
  override readonly name = "V4l2Error";
  declare readonly errno?: string;
  declare readonly setting?: string;
  declare readonly restored?: boolean;
  declare readonly outcomeUnknown?: boolean;

  constructor(
    readonly code: ErrorCode,
    message: string,
    details: ErrorDetails = {},
  ) {
    super(message);
    for (const key of ["errno", "setting", "restored", "outcomeUnknown"] as const) {
      if (details[key] !== undefined) Object.assign(this, { [key]: details[key] });
    }
  }
}

export function toProblem(error: unknown): Problem {
  if (error instanceof V4l2Error) {
    const { name: _, ...fields } = error;
    return { ...fields, message: error.message };
  }
  const message = error instanceof Error ? error.message : String(error);
  return { code: error instanceof Error && error.name === "CodecError" ? "INVALID_ARGUMENT" : "INTERNAL", message };
}

/** A newer agent may send a code that this version does not list; it is passed on as it is. */
export function fromProblem(problem: Problem): V4l2Error {
  return new V4l2Error(problem.code as ErrorCode, problem.message, problem);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is V4l2Error {
  return error instanceof V4l2Error && codes.includes(error.code);
}

export function invalid(message: string): V4l2Error {
  return new V4l2Error("INVALID_ARGUMENT", message);
}

/** Shortens and quotes untrusted text for use in a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text);
}
