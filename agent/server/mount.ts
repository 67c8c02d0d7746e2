import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { UNTRUSTED } from "../common/log.ts";
import type { Services } from "../session/services.ts";
import type { Origins } from "./origins.ts";
import { Routes } from "./routes.ts";
import type { Sockets } from "./sockets.ts";

function refuseUpgrade(stream: Duplex, status: string, text: string): void {
  stream.on("error", () => {});
  stream.end(
    `HTTP/1.1 ${status}\r\nconnection: close\r\ncontent-type: text/plain; charset=utf-8\r\n\r\n${text}\n`,
    () => stream.destroy(),
  );
}

/** Takes over the requests under `path`, and leaves the rest to the server's own listeners. Returns the undoing. */
export function mount(
  server: Server,
  path: string,
  services: Services,
  origins: Origins,
  sockets: Sockets,
): () => void {
  const prefix = `/${path}/`.replace(/\/+/g, "/").slice(0, -1);
  const routes = new Routes(services, origins);
  const theirRequests = server.listeners("request");
  const theirUpgrades = server.listeners("upgrade");

  function within({ url = "" }: IncomingMessage): string | undefined {
    const rest = url.slice(prefix.length);
    return !prefix || (url.startsWith(prefix) && /^([/?]|$)/.test(rest)) ? rest : undefined;
  }

  function onRequest(request: IncomingMessage, response: ServerResponse): void {
    const url = within(request);
    if (url === undefined) for (const listener of theirRequests) listener.call(server, request, response);
    // The page's links are relative, so they need the slash.
    else if (prefix && !url.startsWith("/"))
      response.writeHead(308, { location: `.${prefix.slice(prefix.lastIndexOf("/"))}/` }).end();
    else void routes.serve(url, request, response);
  }

  function onUpgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    const url = within(request);
    const objection = origins.objection(request.headers);
    if (url === undefined && (theirUpgrades.length || server.listenerCount("upgrade") > 1)) {
      for (const listener of theirUpgrades) listener.call(server, request, stream, head);
    } else if (url === undefined || !/^\/?(\?|$)/.test(url))
      refuseUpgrade(stream, "404 Not Found", "There is no WebSocket here.");
    else if (objection) {
      services.log(`refused ${request.socket.remoteAddress}: ${objection}`, UNTRUSTED);
      refuseUpgrade(stream, "403 Forbidden", objection);
    } else sockets.accept(request, stream, head);
  }

  server.removeAllListeners("request").on("request", onRequest).removeAllListeners("upgrade").on("upgrade", onUpgrade);
  return () => {
    server.off("request", onRequest).off("upgrade", onUpgrade);
    for (const listener of theirRequests) server.on("request", listener as typeof onRequest);
    for (const listener of theirUpgrades) server.on("upgrade", listener as typeof onUpgrade);
  };
}
