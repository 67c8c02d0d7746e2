import type { ServerResponse } from "node:http";
import { V4l2Error } from "../../protocol/errors.ts";
import type { ViewerOptions } from "../../protocol/messages/requests.ts";
import { Preview } from "../capture/preview.ts";
import type { Stream } from "../capture/stream.ts";
import type { HttpConnection } from "./http-connection.ts";
import { Multipart } from "./multipart.ts";

const MULTIPART = new Multipart("frame");
const HEADERS = {
  "content-type": `multipart/x-mixed-replace; boundary=${MULTIPART.boundary}`,
  "cache-control": "no-store",
};
/** MJPEG can report a stall only by ending, which it does once restarts have not helped for this long. */
const STALL_MS = 60_000;

/**
 * Sends pictures for as long as the client reads them, and asks for the next only when the last has been written.
 * It resolves when the client leaves, and rejects when the stream fails.
 */
export async function serveMjpeg(
  stream: Stream,
  response: ServerResponse,
  options: ViewerOptions,
  connection: HttpConnection,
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
      if (!response.headersSent) MULTIPART.writeHead(response, HEADERS);
      await MULTIPART.writePart(response, jpeg, connection);
    }
  } finally {
    isOver = true;
    await preview.close();
  }
}
