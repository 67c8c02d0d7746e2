// Keeps programming errors apart from expected failures, so that their stacks reach the log.
import { fromProblem, toProblem, type V4l2Error } from "../../protocol/errors.ts";
import type { Problem } from "../../protocol/model/basics.ts";
import type { Log } from "./log.ts";

/** Whether this is a programming error, as opposed to bad input or a refusal by the kernel. */
export function isInternal(error: unknown): boolean {
  const isKernelRefusal = error instanceof Error && "errno" in error;
  return !isKernelRefusal && toProblem(error).code === "INTERNAL";
}

/** A `catch` handler that ignores an expected failure, such as a driver's refusal, and rethrows a programming error. */
export function ignoreRefusal(error: unknown): undefined {
  if (isInternal(error)) throw error;
  return undefined;
}

/** Attaches the errors behind a failure. The property is not enumerable, so it is never sent to a client. */
export function withCauses<Failure extends Problem>(failure: Failure, causes: unknown[]): Failure {
  return Object.defineProperty(failure, "cause", { value: causes });
}

/** Copies an error with some fields changed, and keeps the original as its cause. */
export function wrapError(error: unknown, changes: Partial<Problem>, otherCauses: unknown[] = []): V4l2Error {
  return withCauses(fromProblem({ ...toProblem(error), ...changes }), [error, ...otherCauses]);
}

function originalErrors(failure: unknown): unknown[] {
  const causes = (failure as Error | undefined)?.cause;
  return Array.isArray(causes) ? causes.flatMap(originalErrors) : [failure];
}

/** Logs the original stack of each distinct programming error behind these failures. */
export function logInternalErrors(log: Log, failures: unknown[]): void {
  const errors = failures.flatMap(originalErrors).filter((error) => toProblem(error).code === "INTERNAL");
  const stacks = errors.map((error) => (error instanceof Error ? error.stack : String(error)));
  for (const stack of new Set(stacks)) log(`internal error: ${stack}`);
}
