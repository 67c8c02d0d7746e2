// An older agent refuses what it has never heard of in words that blame the request. This names the real cause.
import type { Method } from "../protocol/messages/requests.ts";
import type { Problem } from "../protocol/model/basics.ts";

/** The library builds each call's parameters itself, so a mismatch in their names is never the caller's mistake. */
const OTHER_PARAMETERS = /^\w+\.\w+ is (not known\.|missing)/;
const OTHER_IOCTLS = /^Request 0x\w+ is not one that the agent runs/;

/** @param isOlder True if the agent is known to be older than this client. */
export function explainRefusal(problem: Problem, method: Method | undefined, isOlder: boolean): Problem {
  const { code, message } = problem;
  const explained = (hint: string) => ({ ...problem, message: `${message.replace(/\.?$/, ".")} ${hint}` });
  if (message.startsWith(`${method}.`) && OTHER_PARAMETERS.test(message))
    return explained("The agent may need an update.");
  if (!isOlder) return problem;
  if (OTHER_IOCTLS.test(message)) return explained("The agent may need an update.");
  if (method === "importProfile" && (code === "INVALID_ARGUMENT" || code === "AMBIGUOUS"))
    return explained("For a script or another tool's file, the agent may need an update.");
  if (method === "open" && /^"[^"]*v4l-subdev\d+" is not/.test(message))
    return explained("If that sub-device exists, the agent may need an update.");
  return problem;
}
