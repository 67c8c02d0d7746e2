import { get } from "node:http";
import { Multipart } from "#built/agent/server/multipart";
import { override } from "./suite.ts";

/** Notes when agents in this process write each part of an MJPEG stream, until the test ends. */
export function writtenParts(t) {
  const { writePart } = Multipart.prototype;
  const parts = [];
  override(t, Multipart.prototype, {
    writePart(response, jpeg, connection) {
      parts.push({ bytes: jpeg.length, at: performance.now(), socket: response.socket });
      writePart.call(this, response, jpeg, connection);
    },
  });
  return parts;
}

/** Reads an MJPEG stream, and notes each part's size and time of arrival. */
export function arrivingParts(t, url) {
  const parts = [];
  let rest = Buffer.alloc(0);
  function read(chunk) {
    rest = Buffer.concat([rest, chunk]);
    for (;;) {
      const start = rest.indexOf("\r\n\r\n") + 4;
      const bytes = Number(/Content-Length: (\d+)/.exec(rest.toString("latin1", 0, start))?.[1]);
      if (!(start + bytes <= rest.length)) return;
      parts.push({ bytes, at: performance.now() });
      rest = rest.subarray(start + bytes);
    }
  }
  const request = get(url, { agent: false }, (response) => response.on("error", () => {}).on("data", read));
  t.after(() => request.on("error", () => {}).destroy());
  return parts;
}
