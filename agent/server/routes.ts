import { ROUTES as METHOD_ROUTES } from "../../protocol/messages/routes.ts";
import { serveAsset } from "./assets.ts";
import { serveEvents } from "./events.ts";
import { serveMethod } from "./json-api.ts";
import { serveFrame, serveSnapshot, serveStream } from "./pictures.ts";
import { type Route, type RouteContext, sendText } from "./route.ts";

function metrics({ services, response, identity }: RouteContext): void {
  const otherConnections = services.limits.connectionCount - 1;
  const text = services.metrics.render(services.registry, otherConnections, identity.devices);
  sendText(response, 200, text, "text/plain; version=0.0.4");
}

function asset(file: string): Route["handle"] {
  return ({ response, origins }) => serveAsset(file, response, origins.allowed);
}

/** The first row that matches a request answers it. */
export const ROUTES: Route[] = [
  { verb: "GET", path: "/healthz", check: "none", handle: ({ response }) => sendText(response, 200, "ok\n") },
  { verb: "GET", path: "/metrics", check: "token", handle: metrics },
  { verb: "GET", path: "/devices/{id}/snapshot.jpg", check: "token", handle: serveSnapshot },
  { verb: "GET", path: "/devices/{id}/stream.mjpg", check: "token", handle: serveStream },
  { verb: "GET", path: "/devices/{id}/frame", check: "token", isJson: true, handle: serveFrame },
  { verb: "GET", path: "/devices/{id}/events", check: "token", isJson: true, handle: serveEvents },
  // These two are mjpg-streamer's addresses, which the front ends of 3D printers are set up for.
  { verb: "GET", path: "/", action: "snapshot", check: "token", handle: serveSnapshot },
  { verb: "GET", path: "/", action: "stream", check: "token", handle: serveStream },
  { verb: "GET", path: "/", check: "origin", handle: asset("index.html") },
  { verb: "GET", path: "/page.css", check: "origin", handle: asset("page.css") },
  { verb: "GET", path: "/icon.svg", check: "origin", handle: asset("icon.svg") },
  { verb: "GET", path: "/ui.js", check: "origin", handle: asset("ui.js") },
  { verb: "GET", path: "/qr-code.js", check: "origin", handle: asset("qr-code.js") },
  { verb: "GET", path: "/messages-de.js", check: "origin", handle: asset("messages-de.js") },
  { verb: "GET", path: "/messages-es.js", check: "origin", handle: asset("messages-es.js") },
  { verb: "GET", path: "/messages-zh.js", check: "origin", handle: asset("messages-zh.js") },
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
      handle: (context) => serveMethod(route, context),
    }),
  ),
];
