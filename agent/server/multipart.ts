import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { HttpConnection } from "./http-connection.ts";

/** Writes JPEGs as the parts of a multipart response. */
export class Multipart {
  #delimiter: string;
  #tail: Buffer;
  #parts = new WeakMap<Uint8Array, Buffer>();

  /** @param moreHeaders Returns further header lines for a new part. */
  constructor(
    readonly boundary: string,
    private readonly moreHeaders = () => "",
  ) {
    this.#delimiter = `--${boundary}\r\n`;
    this.#tail = Buffer.from(`\r\n${this.#delimiter}`);
  }

  writeHead(response: ServerResponse, headers: OutgoingHttpHeaders): void {
    // The stream ends with its connection, so it needs no chunks. The last header keeps nginx from buffering frames.
    response.removeHeader("transfer-encoding");
    response.writeHead(200, { ...headers, connection: "close", "x-accel-buffering": "no" });
    response.write(this.#delimiter);
  }

  writePart({ socket }: ServerResponse, jpeg: Uint8Array, connection: HttpConnection): void {
    // Writing through the response, or with a callback, would only add ticks and corking.
    socket?.write(this.#partOf(jpeg));
    connection.noteHeld();
  }

  /** A part is made once for all viewers. It ends with the boundary, because browsers show it only on seeing that. */
  #partOf(jpeg: Uint8Array): Buffer {
    let part = this.#parts.get(jpeg);
    if (part) return part;
    const head = `Content-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n${this.moreHeaders()}\r\n`;
    part = Buffer.allocUnsafe(head.length + jpeg.length + this.#tail.length);
    part.write(head, "latin1");
    part.set(jpeg, head.length);
    part.set(this.#tail, head.length + jpeg.length);
    this.#parts.set(jpeg, part);
    return part;
  }
}
