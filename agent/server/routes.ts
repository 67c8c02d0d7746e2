import type { IncomingMessage, ServerResponse } from "node:http";
import { toProblem, V4l2Error } from "../../protocol/errors.ts";
import { UNTRUSTED } from "../common/log.ts";
import type { Services } from "../session/services.ts";
import type { Occupant } from "../session/session-limit.ts";
import { isAsset, serveAsset } from "./assets.ts";
import { protect } from "./connections.ts";
import type { Origins } from "./origins.ts";
import { firstCameraId, serveSnapshot, serveStream } from "./pictures.ts";
import type { Pipeline } from "./pipeline.ts";

const STATUS: Record<string, number> = {
  INVALID_ARGUMENT: 400,
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  NOT_A_CAMERA: 404,
  BUSY: 409,
  LEASED: 409,
  UNSUPPORTED: 415,
  LIMIT: 429,
  INTERNAL: 500,
  TIMEOUT: 504,
};

/** mjpg-streamer's addresses, which printers' front ends are set up for. */
const ACTIONS = new Map([
  ["stream", "stream.mjpg"],
  ["snapshot", "snapshot.jpg"],
]);

function sendText(response: ServerResponse, status: number, text: string, type = "text/plain"): void {
  response.writeHead(status, { "content-type": `${type}; charset=utf-8`, "cache-control": "no-store" }).end(text);
}

/** The plain HTTP side of the server. */
export class Routes {
  constructor(
    private readonly services: Services,
    private readonly origins: Origins,
  ) {}

  /** @param url The request's path and query, without the prefix that the agent is mounted under. */
  async serve(url: string, request: IncomingMessage, response: ServerResponse, pipeline: Pipeline): Promise<void> {
    response.setHeader("x-content-type-options", "nosniff");
    try {
      const [route = "", query] = url.split(/\?(.*)/s);
      await this.#route(route, new URLSearchParams(query), request, response, pipeline);
      pipeline.noteHeld();
    } catch (error) {
      const { code, message } = toProblem(error);
      this.services.metrics.errors.count(code);
      if (code === "UNAUTHORIZED") response.setHeader("www-authenticate", "Bearer");
      if (response.headersSent) response.destroy();
      else sendText(response, STATUS[code] ?? 503, `${code}: ${message}\n`);
    }
  }

  async #route(
    route: string,
    query: URLSearchParams,
    request: IncomingMessage,
    response: ServerResponse,
    pipeline: Pipeline,
  ): Promise<void> {
    const { metrics, sessions, registry } = this.services;
    if (request.method !== "GET" && request.method !== "HEAD") {
      response.setHeader("allow", "GET, HEAD");
      return sendText(response, 405, "Only GET and HEAD are served.\n");
    }
    if (route === "/healthz") return sendText(response, 200, "ok\n");
    const objection = this.origins.objection(request.headers);
    if (objection) {
      this.services.log(`refused ${request.socket.remoteAddress}: ${objection}`, UNTRUSTED);
      throw new V4l2Error("FORBIDDEN", objection);
    }
    if (request.headers.origin) response.setHeader("access-control-allow-origin", request.headers.origin);
    const action = route === "/" ? ACTIONS.get(query.get("action") ?? "") : undefined;
    if (isAsset(route) && !action) return serveAsset(route, request, response, this.origins.allowed);
    const [, named, file = action] = /^\/devices\/([\w-]+)\/(snapshot\.jpg|stream\.mjpg)$/.exec(route) ?? [];
    if (!file && route !== "/metrics") throw new V4l2Error("NOT_FOUND", "The agent has no such page.");
    // The count is of the others.
    const { count } = sessions;
    this.#admit(query, response, pipeline);
    const id = action ? await firstCameraId(registry) : named;
    if (!id) sendText(response, 200, metrics.render(registry, count), "text/plain; version=0.0.4");
    else if (file === "stream.mjpg") await serveStream(registry, id, query, response, pipeline);
    else await serveSnapshot(registry, id, query, response);
  }

  /** Checks the token, and gives the request a place among the connections for as long as it lasts. */
  #admit(query: URLSearchParams, response: ServerResponse, pipeline: Pipeline): void {
    const { access, sessions } = this.services;
    const { headers, socket } = response.req;
    const bearer = /^Bearer +(.+)$/i.exec(headers.authorization ?? "")?.[1];
    const role = access.admit([bearer, query.get("token")], socket.remoteAddress ?? "a local socket");
    const occupant: Occupant = { refuse: ({ message }) => pipeline.drop(message) };
    sessions.admit(occupant, role);
    protect(response);
    pipeline.hasMainToken = role === "control";
    response.once("close", () => {
      sessions.leave(occupant);
      pipeline.hasMainToken = false;
    });
  }
}
