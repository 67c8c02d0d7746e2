import { quote, toProblem, V4l2Error } from "../../protocol/errors.ts";
import { requestSchemas } from "../../protocol/messages/requests.ts";
import type { Problem } from "../../protocol/model/basics.ts";
import type { ApplyResult } from "../../protocol/model/settings.ts";
import { check } from "../common/check.ts";
import { logInternalErrors } from "../common/errors.ts";
import type { Client } from "./client.ts";
import type { SessionMethod } from "./method-types.ts";
import { methods } from "./methods.ts";
import type { Services } from "./services.ts";

/** Runs a method for a client, whatever carried the request. `size` is the request's, in bytes. */
export async function call(client: Client, method: string, params: unknown, size: number): Promise<unknown> {
  client.quota.addCall(size);
  try {
    if (!Object.hasOwn(methods, method))
      throw new V4l2Error("UNSUPPORTED", `The agent has no method ${quote(method)}. It may need an update.`);
    const name = method as SessionMethod;
    client.services.metrics.requests.count(name);
    const result = await methods[name](client, check(requestSchemas[name], params, name) as never);
    // A partial apply returns its failures instead of throwing them.
    const failed = (result as Partial<ApplyResult> | undefined)?.failed;
    if (Array.isArray(failed)) logInternalErrors(client.services.log, failed);
    return result ?? null;
  } finally {
    client.quota.removeCall(size);
  }
}

/** Counts a failure, logs any internal error behind it, and returns the problem to send to the client. */
export function report({ metrics, log }: Services, error: unknown): Problem {
  const problem = toProblem(error);
  metrics.errors.count(problem.code);
  logInternalErrors(log, [error]);
  return problem;
}
