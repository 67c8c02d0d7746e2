// What a stand-in's port answers. The headers and the fields of /state are ustreamer's.
import { toProblem } from "../../../protocol/errors.ts";
import { isInternal } from "../../common/errors.ts";
import { answerIfHead, takeSnapshot } from "../pictures.ts";
import { JSON_TYPE, type Route, type RouteContext, sendText } from "../route.ts";
import type { HeldCamera } from "./held-camera.ts";
import { MULTIPART, timestamp, Viewer } from "./viewer.ts";

const NO_CACHE = {
  "Cache-Control": "no-store, no-cache, must-revalidate, proxy-revalidate, pre-check=0, post-check=0, max-age=0",
  Pragma: "no-cache",
  Expires: "Mon, 3 Jan 2000 12:34:56 GMT",
};
const STREAM_TYPE = `multipart/x-mixed-replace;boundary=${MULTIPART.boundary}`;
const INDEX = "This port serves one camera at /stream and /snapshot, and its state at /state.\n";
const QUALITY = 80;

export function standInRoutes(camera: HeldCamera): Route[] {
  const viewers = new Set<Viewer>();

  async function stream({ response, connection, query }: RouteContext): Promise<void> {
    if (answerIfHead(response, STREAM_TYPE)) return;
    // A client finds its entry in /state through the cookie, which it recognises by its own key.
    const key = /^[\w.-]{1,64}$/.exec(query.get("key") ?? "")?.[0] ?? "0";
    const viewer = new Viewer(camera, response, connection);
    MULTIPART.writeHead(response, {
      ...NO_CACHE,
      "Set-Cookie": `stream_client=${key}/${viewer.id}; path=/; max-age=30`,
      "Content-Type": STREAM_TYPE,
    });
    viewers.add(viewer);
    await viewer.serve().finally(() => viewers.delete(viewer));
  }

  async function snapshot({ response }: RouteContext): Promise<void> {
    if (answerIfHead(response, "image/jpeg")) return;
    try {
      const jpeg = await takeSnapshot(camera.stream ?? (await camera.find()).stream, {}, response);
      response.writeHead(200, {
        ...NO_CACHE,
        "X-Timestamp": timestamp(),
        "X-UStreamer-Online": "true",
        "X-UStreamer-Dropped": 0,
        "X-UStreamer-Width": camera.size.width,
        "X-UStreamer-Height": camera.size.height,
        "Content-Type": "image/jpeg",
        "Content-Length": jpeg.length,
      });
      response.end(jpeg);
    } catch (error) {
      if (isInternal(error)) throw error;
      // The error's own message may name other cameras, programs and people, and this client has shown no token.
      sendText(response, 503, `${toProblem(error).code}: The camera gives no picture now. The agent's log says why.\n`);
    }
  }

  async function state({ response }: RouteContext): Promise<void> {
    const { isCompressed, fps } = await camera.readMode();
    const stats = [...viewers].map(({ id, sent }) => [id, { fps: sent.perSecond }]);
    const captured = camera.captured.perSecond;
    const result = {
      encoder: isCompressed ? { type: "HW", quality: 0 } : { type: "CPU", quality: QUALITY },
      source: {
        resolution: camera.size,
        online: camera.stream?.isLive ?? false,
        desired_fps: Math.round(fps),
        captured_fps: captured,
      },
      stream: {
        queued_fps: viewers.size ? captured : 0,
        clients: viewers.size,
        clients_stat: Object.fromEntries(stats),
      },
    };
    response.writeHead(200, { "Content-Type": JSON_TYPE, "Cache-Control": "no-store" });
    response.end(JSON.stringify({ ok: true, result }));
  }

  /** mjpg-streamer reads only how the action begins, so clients append things such as _0 or ?t=1 to it. */
  function byAction(context: RouteContext): void | Promise<void> {
    const action = context.query.get("action");
    if (action?.startsWith("stream")) return stream(context);
    if (action?.startsWith("snapshot")) return snapshot(context);
    sendText(context.response, action === null ? 200 : 404, INDEX);
  }

  return Object.entries({ "/stream": stream, "/snapshot": snapshot, "/state": state, "/": byAction }).map(
    ([path, handle]) => ({
      verb: "GET",
      path,
      check: "origin",
      handle(context) {
        context.connection.admit("view");
        return handle(context);
      },
    }),
  );
}
