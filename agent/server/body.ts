import type { IncomingMessage, ServerResponse } from "node:http";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { HttpConnection } from "./http-connection.ts";

/** It has a status of its own, and what is left of the body is thrown away. */
export class TooLarge extends V4l2Error {
  constructor() {
    super("LIMIT", `A request's body may have ${LIMITS.requestBytes} bytes at most.`);
  }
}

const bodies = new WeakMap<IncomingMessage, Promise<Uint8Array>>();

function gather(response: ServerResponse, connection: HttpConnection): Promise<Uint8Array> {
  const { req: request } = response;
  let [body, length] = [Buffer.alloc(0), 0];
  function holdIn(buffer: typeof body): void {
    connection.bodyBytes += buffer.length - body.length;
    body = buffer;
    connection.noteHeld();
  }
  return new Promise((resolve, reject) => {
    const seconds = LIMITS.bodyMs / 1000;
    const late = setTimeout(() => connection.drop(`its request has taken over ${seconds} s`), LIMITS.bodyMs);
    function giveUp(error: V4l2Error): void {
      clearTimeout(late);
      request.off("data", add).resume();
      holdIn(Buffer.alloc(0));
      reject(error);
    }
    function add(chunk: Buffer): void {
      const needed = length + chunk.length;
      if (needed > LIMITS.requestBytes) giveUp(new TooLarge());
      else {
        if (needed > body.length) holdIn(Buffer.concat([body], Math.min(length + needed, LIMITS.requestBytes)));
        length += chunk.copy(body, length);
      }
    }
    const leave = () => giveUp(new V4l2Error("CANCELLED", "The client has left."));
    response.once("close", leave);
    request.once("error", leave).on("data", add);
    request.once("end", () => {
      clearTimeout(late);
      resolve(body.subarray(0, length));
    });
    if (Number(request.headers["content-length"]) > LIMITS.requestBytes) giveUp(new TooLarge());
  });
}

/**
 * Copies a request's body as it comes, even before its turn and where no route wants it. Node would keep each piece,
 * and a piece of one byte takes hundreds.
 */
export function gatherBody(response: ServerResponse, connection: HttpConnection): void {
  const { headers } = response.req;
  if (!headers["transfer-encoding"] && !Number(headers["content-length"])) return;
  const body = gather(response, connection);
  // Its failure matters only to a route that asks for it.
  body.catch(() => {});
  bodies.set(response.req, body);
}

export const bodyOf = async (request: IncomingMessage): Promise<Uint8Array> => bodies.get(request) ?? new Uint8Array();
