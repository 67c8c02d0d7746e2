import type { ServerResponse } from "node:http";
import { V4l2Error } from "../../protocol/errors.ts";
import { FRAME_HEADERS } from "../../protocol/messages/frame-headers.ts";
import {
  frameOptions,
  type SnapshotOptions,
  snapshotOptions,
  viewerOptions,
} from "../../protocol/messages/requests.ts";
import { firstCamera } from "../../protocol/video/listing.ts";
import { parsePictureOption } from "../../protocol/video/picture-options.ts";
import { RawSnapshot, type SingleFrame, Snapshot } from "../capture/snapshot.ts";
import type { Stream } from "../capture/stream.ts";
import { check } from "../common/check.ts";
import type { LeaseHolder } from "../common/lease.ts";
import { serveMjpeg } from "./mjpeg.ts";
import { leaseHolderOf, type RouteContext } from "./route.ts";

/** Other parameters are left alone, since pages add their own to get past caches. */
function optionsIn(query: URLSearchParams, names: string[]): Record<string, unknown> {
  const given = [...query].filter(([name]) => names.includes(name));
  return Object.fromEntries(given.map(([name, text]) => [name, parsePictureOption(name, text)]));
}

/** A HEAD request must not take the camera, and nor must one whose client has left. Returns whether it answered. */
export function answerIfHead(response: ServerResponse, type: string): boolean {
  if (response.req.method !== "HEAD" && !response.destroyed) return false;
  response.writeHead(200, { "content-type": type }).end();
  return true;
}

/** The stream of the camera in the path, or else of the first camera. */
async function streamOf({ services: { registry }, params, identity }: RouteContext): Promise<Stream> {
  const id = params.id ?? firstCamera(await registry.list(identity.devices))?.id;
  if (!id) throw new V4l2Error("NOT_FOUND", "There is no camera. Plug one in.");
  return (await registry.find(id, false, identity.devices)).stream;
}

/** Waits for the frame, and gives up if the response's client leaves. */
function resultFor<Value>(response: ServerResponse, wanted: SingleFrame<Value>): Promise<Value> {
  const cancel = () => wanted.fail(new V4l2Error("CANCELLED", "The client has left."));
  response.on("close", cancel);
  return wanted.result.finally(() => response.off("close", cancel));
}

export async function takeSnapshot(
  stream: Stream,
  options: SnapshotOptions,
  response: ServerResponse,
  client?: LeaseHolder,
): Promise<Uint8Array> {
  const snapshot = new Snapshot(stream, client, options);
  const jpeg = await resultFor(response, snapshot);
  // A program chooses its own name, which may hold what a header cannot.
  if (snapshot.source) response.setHeader("x-picture-source", snapshot.source.replace(/[^ -~]/g, "?"));
  return jpeg;
}

export async function serveSnapshot(context: RouteContext): Promise<void> {
  const { query, response, identity } = context;
  const options = check(snapshotOptions, optionsIn(query, Object.keys(snapshotOptions.entries)), "snapshot.jpg");
  const stream = await streamOf(context);
  if (answerIfHead(response, "image/jpeg")) return;
  const jpeg = await takeSnapshot(stream, options, response, leaseHolderOf(identity));
  response
    .writeHead(200, { "content-type": "image/jpeg", "content-length": jpeg.length, "cache-control": "no-store" })
    .end(jpeg);
}

export async function serveFrame(context: RouteContext): Promise<void> {
  const { query, response, identity } = context;
  const type = "application/octet-stream";
  const options = check(frameOptions, optionsIn(query, Object.keys(frameOptions.entries)), "frame");
  const stream = await streamOf(context);
  if (answerIfHead(response, type)) return;
  const frame = await resultFor(response, new RawSnapshot(stream, leaseHolderOf(identity), options));
  for (const [name, { of }] of Object.entries(FRAME_HEADERS)) {
    const value = of(frame);
    // A driver's fourcc may hold what a header cannot.
    if (value !== null) response.setHeader(name, String(value).replace(/[^ -~]/g, "?"));
  }
  response
    .setHeader("access-control-expose-headers", Object.keys(FRAME_HEADERS).join(", "))
    .writeHead(200, { "content-type": type, "content-length": frame.data.length, "cache-control": "no-store" })
    .end(frame.data);
}

export async function serveStream(context: RouteContext): Promise<void> {
  const { query, response } = context;
  const options = check(viewerOptions, optionsIn(query, Object.keys(viewerOptions.entries)), "stream.mjpg");
  const stream = await streamOf(context);
  if (!answerIfHead(response, "multipart/x-mixed-replace")) await serveMjpeg(stream, options, context);
}
