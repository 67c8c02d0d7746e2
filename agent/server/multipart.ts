import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { HttpConnection } from "./http-connection.ts";

/** Writes JPEGs as the parts of a multipart response. */
export class Multipart {
  #delimiter: string;
  #parts = new WeakMap<Uint8Array, Buffer>();

  /** @param moreHeaders Returns further header lines for a new part. */
  constructor(
    readonly boundary: string,
    private readonly moreHeaders = () => "",
  ) {
    this.#delimiter = `--${boundary}\r\n`;
  }

  writeHead(response: ServerResponse, headers: OutgoingHttpHeaders): void {
    // The stream ends with its connection, so it needs no chunks. The last header keeps nginx from buffering frames.
    response.removeHeader("transfer-encoding");
    response.writeHead(200, { ...headers, connection: "close", "x-accel-buffering": "no" });
    response.write(this.#delimiter);
  }

  /** Resolves when the part has been written, or the client has left. */
  writePart({ socket }: ServerResponse, jpeg: Uint8Array, connection: HttpConnection): Promise<unknown> {
    return new Promise((resolve) => {
      if (!socket) return resolve(undefined);
      // Writing through the response would only add ticks and corking.
      socket.write(this.#partOf(jpeg), resolve);
      connection.noteHeld();
    });
  }

  /** A part is made once for all viewers. It ends with the boundary, because browsers show it only on seeing that. */
  #partOf(jpeg: Uint8Array): Buffer {
    let part = this.#parts.get(jpeg);
    if (part) return part;
    const head = `Content-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n${this.moreHeaders()}\r\n`;
    const tail = `\r\n${this.#delimiter}`;
    part = Buffer.allocUnsafe(head.length + jpeg.length + tail.length);
    part.write(head, "latin1");
    part.set(jpeg, head.length);
    part.write(tail, head.length + jpeg.length, "latin1");
    this.#parts.set(jpeg, part);
    return part;
  }
}
