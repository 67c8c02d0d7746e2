import { V4l2Error } from "../../protocol/errors.ts";
import type { ViewerOptions } from "../../protocol/messages/requests.ts";
import type { Stream } from "../capture/stream.ts";
import { Multipart } from "./multipart.ts";
import { PushedPreview } from "./pushed-preview.ts";
import { leaseHolderOf, type RouteContext } from "./route.ts";

const MULTIPART = new Multipart("frame");
const HEADERS = {
  "content-type": `multipart/x-mixed-replace; boundary=${MULTIPART.boundary}`,
  "cache-control": "no-store",
};
/** MJPEG can report a stall only by ending, which it does once restarts have not helped for this long. */
const STALL_MS = 60_000;

/** Sends pictures for as long as the client reads them. It resolves when the client leaves. */
export function serveMjpeg(
  stream: Stream,
  options: ViewerOptions,
  { response, connection, identity }: RouteContext,
): Promise<void> {
  let stalledSince: number | undefined;
  return new PushedPreview(
    stream,
    response,
    { ...options, client: leaseHolderOf(identity) },
    {
      onFrame({ jpeg }, noPicture) {
        if (!jpeg) throw new V4l2Error("UNSUPPORTED", noPicture ?? "");
        if (!response.headersSent) MULTIPART.writeHead(response, HEADERS);
        MULTIPART.writePart(response, jpeg, connection);
        stalledSince = undefined;
      },
      onTick(timeout) {
        if (timeout && !response.headersSent) throw timeout;
        const now = performance.now();
        stalledSince = stream.status.state === "stalled" ? (stalledSince ?? now) : undefined;
        if (now - (stalledSince ?? now) > STALL_MS) throw new V4l2Error("TIMEOUT", "The stream has stalled.");
      },
    },
  ).run();
}
