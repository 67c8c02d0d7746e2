import type { ServerResponse } from "node:http";
import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { Viewer } from "../capture/viewer.ts";
import type { Registry } from "../devices/registry.ts";

const BOUNDARY = "frame";

function parseWidth(text: string | null): number | undefined {
  if (text === null) return undefined;
  if (/^[1-9]\d{0,4}$/.test(text)) return Number(text);
  throw invalid(`width takes a number of pixels, not ${quote(text)}.`);
}

/** undefined once the client has gone. */
async function nextJpeg(
  viewer: Viewer,
  width: number | undefined,
  response: ServerResponse,
): Promise<Uint8Array | undefined> {
  const deadline = performance.now() + LIMITS.firstFrameMs;
  while (!response.destroyed) {
    const frame = await viewer.next(width);
    if (frame?.jpeg) return frame.jpeg;
    if (frame)
      throw new V4l2Error(
        "UNSUPPORTED",
        `The agent cannot make a picture of ${frame.format}. Choose MJPG, YUYV or NV12.`,
      );
    // A stream that has begun waits out a lost signal.
    if (!response.headersSent && performance.now() > deadline) {
      throw new V4l2Error("TIMEOUT", `The camera delivered no frame in ${LIMITS.firstFrameMs / 1000} s.`);
    }
  }
  return undefined;
}

const parts = new WeakMap<Uint8Array, Buffer>();

/** Made once for all viewers. It ends with the boundary, because browsers show a part when they see that. */
function partOf(jpeg: Uint8Array): Buffer {
  const part =
    parts.get(jpeg) ??
    Buffer.concat([
      Buffer.from(`Content-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`),
      jpeg,
      Buffer.from(`\r\n--${BOUNDARY}\r\n`),
    ]);
  parts.set(jpeg, part);
  return part;
}

async function stream(viewer: Viewer, width: number | undefined, response: ServerResponse): Promise<void> {
  for (let jpeg = await nextJpeg(viewer, width, response); jpeg; jpeg = await nextJpeg(viewer, width, response)) {
    if (!response.headersSent) {
      // The stream ends with its connection, so it needs no chunks. The last header keeps nginx from gathering frames.
      response.removeHeader("transfer-encoding");
      response.writeHead(200, {
        "content-type": `multipart/x-mixed-replace; boundary=${BOUNDARY}`,
        "cache-control": "no-store",
        connection: "close",
        "x-accel-buffering": "no",
      });
      response.write(`--${BOUNDARY}\r\n`);
    }
    const part = partOf(jpeg);
    await new Promise((resolve) => response.write(part, resolve));
  }
}

/** Answers /devices/ID/snapshot.jpg and /devices/ID/stream.mjpg. */
export async function servePictures(
  registry: Registry,
  id: string,
  isStream: boolean,
  query: URLSearchParams,
  response: ServerResponse,
): Promise<void> {
  const width = parseWidth(query.get("width"));
  const { capture } = await registry.find(id);
  // A HEAD request must not take the camera.
  if (response.req.method === "HEAD" || response.destroyed) {
    response.writeHead(200, { "content-type": isStream ? "multipart/x-mixed-replace" : "image/jpeg" }).end();
    return;
  }
  let isDone = false;
  // A viewer that stops reading stops asking, and is then hung up on.
  const viewer = new Viewer(capture, undefined, () => isDone || response.destroy());
  response.once("close", () => void viewer.close());
  let jpeg: Uint8Array | undefined;
  try {
    if (isStream) await stream(viewer, width, response);
    else jpeg = await nextJpeg(viewer, width, response);
  } finally {
    isDone = true;
    // The camera is free again by the time the client has its picture.
    await viewer.close();
  }
  if (jpeg)
    response
      .writeHead(200, { "content-type": "image/jpeg", "content-length": jpeg.length, "cache-control": "no-store" })
      .end(jpeg);
}
