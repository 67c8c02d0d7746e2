import type { IncomingMessage, ServerResponse } from "node:http";
import { ROUTES as METHOD_ROUTES } from "../../protocol/messages/routes.ts";
import { Client } from "../session/client.ts";
import type { Services } from "../session/services.ts";
import { serveAsset } from "./assets.ts";
import { addressOf, type HttpConnection } from "./http-connection.ts";
import { callMethod } from "./json-api.ts";
import type { Origins } from "./origins.ts";
import { firstCameraId, serveSnapshot, serveStream } from "./pictures.ts";

export interface RouteContext {
  services: Services;
  origins: Origins;
  connection: HttpConnection;
  request: IncomingMessage;
  response: ServerResponse;
  /** The decoded values of the path's {placeholders}. */
  params: { id?: string; name?: string };
  query: URLSearchParams;
  body: Promise<Uint8Array>;
}

export interface Route {
  /** A GET route also answers HEAD. */
  verb: string;
  path: string;
  /** The route matches only if the query's `action` has this value. */
  action?: string;
  /** "origin" checks the Host and Origin headers, and "token" checks a token as well. */
  check: "none" | "origin" | "token";
  /** Whether errors are sent as JSON, and not as text. */
  isJson?: boolean;
  handle(context: RouteContext): void | Promise<void>;
}

export const JSON_TYPE = "application/json";

export function sendText(response: ServerResponse, status: number, text: string, type = "text/plain"): void {
  response.writeHead(status, { "content-type": `${type}; charset=utf-8`, "cache-control": "no-store" }).end(text);
}

async function snapshot({ services: { registry }, params, query, response }: RouteContext): Promise<void> {
  await serveSnapshot(registry, params.id ?? (await firstCameraId(registry)), query, response);
}

async function stream({ services: { registry }, params, query, response, connection }: RouteContext): Promise<void> {
  await serveStream(registry, params.id ?? (await firstCameraId(registry)), query, response, connection);
}

function metrics({ services, response }: RouteContext): void {
  const otherConnections = services.limits.connectionCount - 1;
  sendText(response, 200, services.metrics.render(services.registry, otherConnections), "text/plain; version=0.0.4");
}

function asset(file: string): Route["handle"] {
  return ({ response, origins }) => serveAsset(file, response, origins.allowed);
}

/** The first row that matches a request answers it. */
export const ROUTES: Route[] = [
  { verb: "GET", path: "/healthz", check: "none", handle: ({ response }) => sendText(response, 200, "ok\n") },
  { verb: "GET", path: "/metrics", check: "token", handle: metrics },
  { verb: "GET", path: "/devices/{id}/snapshot.jpg", check: "token", handle: snapshot },
  { verb: "GET", path: "/devices/{id}/stream.mjpg", check: "token", handle: stream },
  // These two are mjpg-streamer's addresses, which the front ends of 3D printers are set up for.
  { verb: "GET", path: "/", action: "snapshot", check: "token", handle: snapshot },
  { verb: "GET", path: "/", action: "stream", check: "token", handle: stream },
  { verb: "GET", path: "/", check: "origin", handle: asset("index.html") },
  { verb: "GET", path: "/page.css", check: "origin", handle: asset("page.css") },
  { verb: "GET", path: "/icon.svg", check: "origin", handle: asset("icon.svg") },
  { verb: "GET", path: "/ui.js", check: "origin", handle: asset("ui.js") },
  { verb: "GET", path: "/lab", check: "origin", handle: asset("lab.html") },
  { verb: "GET", path: "/lab.js", check: "origin", handle: asset("lab.js") },
  { verb: "GET", path: "/openapi.json", check: "origin", handle: asset("openapi.json") },
  // The routes that call a method of the protocol are declared there, because /openapi.json is built from them too.
  ...METHOD_ROUTES.map(
    (route): Route => ({
      verb: route.verb,
      path: route.path,
      check: "token",
      isJson: true,
      async handle({ services, connection, request, response, params, query, body }) {
        const client = new Client(services, connection.role ?? "view", addressOf(request.socket), () => {});
        sendText(response, 200, await callMethod(client, route, { request, params, query, body }), JSON_TYPE);
      },
    }),
  ),
];
