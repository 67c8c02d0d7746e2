import type { IncomingMessage, ServerResponse } from "node:http";
import { toProblem, V4l2Error } from "../../protocol/errors.ts";
import { UNTRUSTED } from "../common/log.ts";
import type { Services } from "../session/services.ts";
import { serveAsset } from "./assets.ts";
import type { Origins } from "./origins.ts";
import { serveSnapshot, serveStream } from "./pictures.ts";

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
  async serve(url: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    response.setHeader("x-content-type-options", "nosniff");
    try {
      const [route = "", query] = url.split(/\?(.*)/s);
      await this.#route(route, new URLSearchParams(query), request, response);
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
  ): Promise<void> {
    const { access, metrics, sessions, registry } = this.services;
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
    if (await serveAsset(route, request, response, this.origins.allowed)) return;
    const [, id, file] = /^\/devices\/([\w-]+)\/(snapshot\.jpg|stream\.mjpg)$/.exec(route) ?? [];
    if (!id && route !== "/metrics") throw new V4l2Error("NOT_FOUND", "The agent has no such page.");
    const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? "")?.[1] ?? query.get("token") ?? undefined;
    access.admit(token, request.socket.remoteAddress ?? "a local socket");
    if (id) return (file === "stream.mjpg" ? serveStream : serveSnapshot)(registry, id, query, response);
    sendText(response, 200, metrics.render(registry, sessions.count), "text/plain; version=0.0.4");
  }
}
