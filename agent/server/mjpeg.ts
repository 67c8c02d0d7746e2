import type { ServerResponse } from "node:http";
import { V4l2Error } from "../../protocol/errors.ts";
import type { ViewerOptions } from "../../protocol/messages/requests.ts";
import { Preview } from "../capture/preview.ts";
import type { Stream } from "../capture/stream.ts";

const BOUNDARY = "--frame\r\n";
/** MJPEG can report a stall only by ending, which it does once restarts have not helped for this long. */
const STALL_MS = 60_000;

const parts = new WeakMap<Uint8Array, Buffer>();

/** A part is made once for all viewers. It ends with the boundary, because browsers show it only when they see that. */
function partOf(jpeg: Uint8Array): Buffer {
  let part = parts.get(jpeg);
  if (part) return part;
  const head = `Content-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`;
  part = Buffer.allocUnsafe(head.length + jpeg.length + 2 + BOUNDARY.length);
  part.write(head, "latin1");
  part.set(jpeg, head.length);
  part.write(`\r\n${BOUNDARY}`, head.length + jpeg.length, "latin1");
  parts.set(jpeg, part);
  return part;
}

function writeHead(response: ServerResponse): void {
  // The stream ends with its connection, so it needs no chunks. The last header keeps nginx from buffering frames.
  response.removeHeader("transfer-encoding");
  response.writeHead(200, {
    "content-type": "multipart/x-mixed-replace; boundary=frame",
    "cache-control": "no-store",
    connection: "close",
    "x-accel-buffering": "no",
  });
  response.write(BOUNDARY);
}

/**
 * Sends pictures for as long as the client reads them, and asks for the next only when the last has been written.
 * It resolves when the client leaves, and rejects when the stream fails.
 */
export async function serveMjpeg(
  stream: Stream,
  response: ServerResponse,
  options: ViewerOptions,
  onWrite: () => void,
): Promise<void> {
  let [isOver, stalledSince] = [false, Infinity];
  const preview = new Preview(stream, {
    client: undefined,
    // The preview closes itself when the client has stopped reading.
    onClose: () => isOver || response.destroy(),
    onState: ({ state }) => (stalledSince = state === "stalled" ? performance.now() : Infinity),
  }).start();
  response.once("close", () => void preview.close());
  try {
    while (!response.destroyed) {
      const frame = await preview.next(options);
      if (preview.timeout && !frame && !response.headersSent) throw preview.timeout;
      if (performance.now() - stalledSince > STALL_MS) throw new V4l2Error("TIMEOUT", "The stream has stalled.");
      if (!frame) continue;
      const { jpeg } = frame;
      if (!jpeg) throw new V4l2Error("UNSUPPORTED", preview.noPicture ?? "");
      if (!response.headersSent) writeHead(response);
      await new Promise((resolve) => {
        // Writing through the response would only add ticks and corking.
        response.socket?.write(partOf(jpeg), resolve);
        onWrite();
      });
    }
  } finally {
    isOver = true;
    await preview.close();
  }
}
