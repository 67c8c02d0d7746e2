import type { IncomingMessage, ServerResponse } from "node:http";
import { V4l2Error } from "../../protocol/errors.ts";
import { UNTRUSTED } from "../common/log.ts";
import type { Role } from "../session/access.ts";
import { report } from "../session/call.ts";
import { Client } from "../session/client.ts";
import type { Services } from "../session/services.ts";
import type { Occupant } from "../session/session-limit.ts";
import { isAsset, serveAsset } from "./assets.ts";
import { TooLarge } from "./body.ts";
import { protect } from "./connections.ts";
import { faultOf } from "./headers.ts";
import type { HttpConnection } from "./http-connection.ts";
import { routesAt, serveJson } from "./json-api.ts";
import type { Origins } from "./origins.ts";
import { firstCameraId, serveSnapshot, serveStream } from "./pictures.ts";

/** Any other code is the device's failure, and gives 503. */
const STATUS: Record<string, number> = {
  INVALID_ARGUMENT: 400,
  AMBIGUOUS: 400,
  VERSION: 400,
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  READ_ONLY: 403,
  NOT_FOUND: 404,
  NOT_A_CAMERA: 404,
  ADJUSTED: 409,
  BLOCKED: 409,
  BUSY: 409,
  EXISTS: 409,
  LEASED: 409,
  UNSUPPORTED: 415,
  LIMIT: 429,
  INTERNAL: 500,
  TIMEOUT: 504,
};
const JSON_TYPE = "application/json";

/** mjpg-streamer's addresses, which printers' front ends are set up for. */
const ACTIONS = new Map([
  ["stream", "stream.mjpg"],
  ["snapshot", "snapshot.jpg"],
]);

const peerOf = ({ socket }: IncomingMessage) => socket.remoteAddress ?? "a local socket";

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
  async serve(url: string, response: ServerResponse, connection: HttpConnection): Promise<void> {
    response.setHeader("x-content-type-options", "nosniff");
    const [path = "", query] = url.split(/\?(.*)/s);
    try {
      await this.#route(path, new URLSearchParams(query), response, connection);
    } catch (error) {
      const problem = report(this.services, error);
      if (response.headersSent) return void response.destroy();
      if (problem.code === "UNAUTHORIZED") response.setHeader("www-authenticate", "Bearer");
      const status = error instanceof TooLarge ? 413 : (STATUS[problem.code] ?? 503);
      if (routesAt(path).length) sendText(response, status, `${JSON.stringify({ error: problem })}\n`, JSON_TYPE);
      else sendText(response, status, `${problem.code}: ${problem.message}\n`);
    }
    connection.noteHeld();
  }

  async #route(
    path: string,
    query: URLSearchParams,
    response: ServerResponse,
    connection: HttpConnection,
  ): Promise<void> {
    const [{ req: request }, routes] = [response, routesAt(path)];
    const fault = faultOf(request);
    if (fault) return sendText(response, ...fault);
    const verb = request.method === "HEAD" ? "GET" : (request.method ?? "");
    const verbs: string[] = routes.length ? routes.map((route) => route.verb) : ["GET"];
    const allow = verbs.join(", ").replace("GET", "GET, HEAD");
    const isPreflight = verb === "OPTIONS" && request.headers["access-control-request-method"] !== undefined;
    if (!verbs.includes(verb) && !isPreflight)
      return sendText(response.setHeader("allow", allow), 405, `Only ${allow} can be used here.\n`);
    if (path === "/healthz") return sendText(response, 200, "ok\n");
    this.#requireOrigin(response);
    if (isPreflight) {
      const headers = "authorization, content-type";
      response.writeHead(204, { "access-control-allow-methods": allow, "access-control-allow-headers": headers }).end();
      return;
    }
    const route = routes.find((each) => each.verb === verb);
    if (!route) return this.#serveFile(path, query, response, connection);
    const role = this.#admit(query, response, connection);
    const client = new Client(this.services, role, peerOf(request), () => {});
    sendText(response, 200, await serveJson(client, route, [path, query], request), JSON_TYPE);
  }

  #requireOrigin(response: ServerResponse): void {
    const { headers } = response.req;
    const objection = this.origins.objection(headers);
    if (objection) {
      this.services.log(`refused ${peerOf(response.req)}: ${objection}`, UNTRUSTED);
      throw new V4l2Error("FORBIDDEN", objection);
    }
    if (headers.origin) response.setHeader("access-control-allow-origin", headers.origin);
  }

  /** The page's files, the pictures and the metrics. */
  async #serveFile(
    path: string,
    query: URLSearchParams,
    response: ServerResponse,
    connection: HttpConnection,
  ): Promise<void> {
    const { metrics, sessions, registry } = this.services;
    const action = path === "/" ? ACTIONS.get(query.get("action") ?? "") : undefined;
    if (isAsset(path) && !action) return serveAsset(path, response.req, response, this.origins.allowed);
    const [, named, file = action] = /^\/devices\/([\w-]+)\/(snapshot\.jpg|stream\.mjpg)$/.exec(path) ?? [];
    if (!file && path !== "/metrics") throw new V4l2Error("NOT_FOUND", "The agent has no such page.");
    // The count is of the others.
    const { count } = sessions;
    this.#admit(query, response, connection);
    const id = action ? await firstCameraId(registry) : named;
    if (!id) sendText(response, 200, metrics.render(registry, count), "text/plain; version=0.0.4");
    else if (file === "stream.mjpg") await serveStream(registry, id, query, response, connection);
    else await serveSnapshot(registry, id, query, response);
  }

  /** Checks the token, and gives the request a place among the connections for as long as it lasts. */
  #admit(query: URLSearchParams, response: ServerResponse, connection: HttpConnection): Role {
    const { access, sessions } = this.services;
    const { headers } = response.req;
    const bearer = /^Bearer +(.+)$/i.exec(headers.authorization ?? "")?.[1];
    const role = access.admit([bearer, query.get("token")], peerOf(response.req));
    const occupant: Occupant = { refuse: ({ message }) => connection.drop(message) };
    sessions.admit(occupant, role);
    protect(response);
    connection.hasMainToken = role === "control";
    response.once("close", () => {
      sessions.leave(occupant);
      connection.hasMainToken = false;
    });
    return role;
  }
}
