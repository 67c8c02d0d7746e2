import type { IncomingMessage } from "node:http";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Pipeline } from "./pipeline.ts";

/** It has a status of its own, and what is left of the body is not read. */
export class TooLarge extends V4l2Error {
  constructor() {
    super("LIMIT", `A request's body may have ${LIMITS.requestBytes} bytes at most.`);
  }
}

export async function readBody(request: IncomingMessage, pipeline: Pipeline): Promise<Uint8Array> {
  if (Number(request.headers["content-length"]) > LIMITS.requestBytes) throw new TooLarge();
  // Chunks are copied at once, since each can hold on to far more memory than its own length.
  let [body, length] = [Buffer.alloc(0), 0];
  const late = setTimeout(() => pipeline.drop(`its request has taken over ${LIMITS.bodyMs / 1000} s`), LIMITS.bodyMs);
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if (length + chunk.length > LIMITS.requestBytes) throw new TooLarge();
      if (length + chunk.length > body.length) body = Buffer.concat([body], 2 * length + chunk.length);
      length += chunk.copy(body, length);
      pipeline.bodyBytes = body.length;
      pipeline.noteHeld();
    }
    return body.subarray(0, length);
  } catch (error) {
    throw error instanceof TooLarge ? error : new V4l2Error("CANCELLED", "The client has left.");
  } finally {
    clearTimeout(late);
    pipeline.bodyBytes = 0;
  }
}
