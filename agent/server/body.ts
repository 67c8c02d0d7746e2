import type { IncomingMessage, ServerResponse } from "node:http";
import { invalid, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { HttpConnection } from "./http-connection.ts";

/** This error has an HTTP status of its own. */
export class BodyTooLarge extends V4l2Error {
  constructor() {
    super("LIMIT", `A request's body may have ${LIMITS.requestBytes} bytes at most.`);
  }
}

/** Call this as soon as a request arrives, even if no route wants the body. Node keeps unread chunks at a high cost. */
export async function readBody(response: ServerResponse, connection: HttpConnection): Promise<Uint8Array> {
  const { req: request } = response;
  if (!request.headers["transfer-encoding"] && !Number(request.headers["content-length"])) return new Uint8Array();
  if (!request.readableEnded) return collectChunks(response, connection);
  const body = recoverParsedBody(request);
  if (body.length > LIMITS.requestBytes) throw new BodyTooLarge();
  return body;
}

/** A framework's body parser has consumed the stream, and has left its result in `body`. */
function recoverParsedBody({ body, headers }: IncomingMessage & { body?: unknown }): Uint8Array {
  if (body instanceof Uint8Array) return body;
  if (typeof body === "string") return Buffer.from(body);
  if (body === undefined || !/\bjson\b/i.test(headers["content-type"] ?? ""))
    throw invalid(
      "The server's middleware has read this body. Send it as application/json, or put the agent before the parser.",
    );
  const text = JSON.stringify(body, (key, value) => {
    if (typeof value !== "number" || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
    throw invalid(
      `The server's JSON parser may have rounded the value of ${JSON.stringify(key)}. Send it as a string.`,
    );
  });
  return Buffer.from(text);
}

/** Copies the chunks into one buffer, because a chunk of one byte takes hundreds to keep. */
function collectChunks(response: ServerResponse, connection: HttpConnection): Promise<Uint8Array> {
  const { req: request } = response;
  let body = Buffer.alloc(0);
  let length = 0;
  function replaceBuffer(buffer: typeof body): void {
    connection.bodyBytes += buffer.length - body.length;
    body = buffer;
    connection.noteHeld();
  }
  return new Promise((resolve, reject) => {
    const seconds = LIMITS.bodyMs / 1000;
    const deadline = setTimeout(() => connection.drop(`its request has taken over ${seconds} s`), LIMITS.bodyMs);
    function discard(error: V4l2Error): void {
      clearTimeout(deadline);
      request.off("data", append).resume();
      replaceBuffer(Buffer.alloc(0));
      reject(error);
    }
    function append(chunk: Buffer): void {
      const needed = length + chunk.length;
      if (needed > LIMITS.requestBytes) discard(new BodyTooLarge());
      else {
        if (needed > body.length) replaceBuffer(Buffer.concat([body], Math.min(length + needed, LIMITS.requestBytes)));
        length += chunk.copy(body, length);
      }
    }
    const cancel = () => discard(new V4l2Error("CANCELLED", "The client has left."));
    response.once("close", cancel);
    request.once("error", cancel).on("data", append).resume();
    request.once("end", () => {
      clearTimeout(deadline);
      resolve(body.subarray(0, length));
    });
    if (Number(request.headers["content-length"]) > LIMITS.requestBytes) discard(new BodyTooLarge());
  });
}
