import type { IncomingMessage } from "node:http";
import { LIMITS } from "../../protocol/limits.ts";

/** The status and text for a request that no route can take. */
export function faultOf({ httpVersion, headers, rawHeaders }: IncomingMessage): [number, string] | undefined {
  if (rawHeaders.length > 2 * LIMITS.headers) return [431, `A request may have ${LIMITS.headers} headers at most.\n`];
  if (httpVersion !== "1.1") return undefined;
  if (headers.host === undefined) return [400, "A request needs a Host header.\n"];
  if (headers.expect !== undefined && !/\b100-continue\b/i.test(headers.expect))
    return [417, "Only 100-continue can be expected.\n"];
  return undefined;
}
