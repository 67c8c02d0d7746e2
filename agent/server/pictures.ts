import type { ServerResponse } from "node:http";
import { V4l2Error } from "../../protocol/errors.ts";
import { type SnapshotOptions, snapshotOptions, viewerOptions } from "../../protocol/messages/requests.ts";
import { parseDecimal } from "../../protocol/text/decimal.ts";
import { firstCamera } from "../../protocol/video/listing.ts";
import { Snapshot } from "../capture/snapshot.ts";
import type { Stream } from "../capture/stream.ts";
import { check } from "../common/check.ts";
import type { Registry } from "../devices/registry.ts";
import type { HttpConnection } from "./http-connection.ts";
import { serveMjpeg } from "./mjpeg.ts";

/** Other parameters are left alone, since pages add their own to get past caches. */
function numbersIn(query: URLSearchParams, names: string[]): Record<string, number> {
  const numbers: Record<string, number> = {};
  for (const [name, text] of query) if (names.includes(name)) numbers[name] = parseDecimal(name, text);
  return numbers;
}

/** A HEAD request must not take the camera, and nor must one whose client has left. Returns whether it answered. */
export function answerIfHead(response: ServerResponse, type: string): boolean {
  if (response.req.method !== "HEAD" && !response.destroyed) return false;
  response.writeHead(200, { "content-type": type }).end();
  return true;
}

export async function firstCameraId(registry: Registry): Promise<string> {
  const camera = firstCamera(await registry.list());
  if (!camera) throw new V4l2Error("NOT_FOUND", "There is no camera. Plug one in.");
  return camera.id;
}

/** The snapshot is cancelled if the response's client leaves. */
export async function takeSnapshot(
  stream: Stream,
  options: SnapshotOptions,
  response: ServerResponse,
): Promise<Uint8Array> {
  const snapshot = new Snapshot(stream, undefined, options);
  const cancel = () => snapshot.fail(new V4l2Error("CANCELLED", "The client has left."));
  response.on("close", cancel);
  const jpeg = await snapshot.result;
  response.off("close", cancel);
  // A program chooses its own name, which may hold what a header cannot.
  if (snapshot.source) response.setHeader("x-picture-source", snapshot.source.replace(/[^ -~]/g, "?"));
  return jpeg;
}

export async function serveSnapshot(
  registry: Registry,
  id: string,
  query: URLSearchParams,
  response: ServerResponse,
): Promise<void> {
  const options = check(snapshotOptions, numbersIn(query, Object.keys(snapshotOptions.entries)), "snapshot.jpg");
  const { stream } = await registry.find(id);
  if (answerIfHead(response, "image/jpeg")) return;
  const jpeg = await takeSnapshot(stream, options, response);
  response
    .writeHead(200, { "content-type": "image/jpeg", "content-length": jpeg.length, "cache-control": "no-store" })
    .end(jpeg);
}

export async function serveStream(
  registry: Registry,
  id: string,
  query: URLSearchParams,
  response: ServerResponse,
  connection: HttpConnection,
): Promise<void> {
  const options = check(viewerOptions, numbersIn(query, Object.keys(viewerOptions.entries)), "stream.mjpg");
  const { stream } = await registry.find(id);
  if (!answerIfHead(response, "multipart/x-mixed-replace")) await serveMjpeg(stream, response, options, connection);
}
