import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { UNTRUSTED } from "../common/log.ts";
import type { Services } from "../session/services.ts";
import { gatherBody } from "./body.ts";
import { HttpConnection } from "./http-connection.ts";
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

/** The agent as it appears under one path of a server. */
export class Endpoint {
  /** Without a slash at its end. */
  readonly prefix: string;
  #routes: Routes;

  constructor(
    path: string,
    private readonly services: Services,
    private readonly origins: Origins,
    private readonly sockets: Sockets,
  ) {
    this.prefix = `/${path}/`.replace(/\/+/g, "/").slice(0, -1);
    this.#routes = new Routes(services, origins);
  }

  covers({ url = "" }: IncomingMessage): boolean {
    return !this.prefix || (url.startsWith(this.prefix) && /^([/?]|$)/.test(url.slice(this.prefix.length)));
  }

  request(request: IncomingMessage, response: ServerResponse): void {
    const { prefix } = this;
    const url = this.#rest(request);
    const connection = HttpConnection.of(request.socket, this.services);
    if (request.socket.destroyed) return;
    gatherBody(response, connection);
    connection.inTurn(response, () => {
      // The page's links are relative, so they need the slash.
      if (prefix && !url.startsWith("/"))
        response.writeHead(308, { location: `.${prefix.slice(prefix.lastIndexOf("/"))}/${url}` }).end();
      else void this.#routes.serve(url, response, connection);
    });
  }

  upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    const objection = this.origins.objection(request.headers);
    if (!/^\/?(\?|$)/.test(this.#rest(request))) refuseUpgrade(stream, "404 Not Found", "There is no WebSocket here.");
    else if (objection) {
      this.services.log(`refused ${request.socket.remoteAddress}: ${objection}`, UNTRUSTED);
      refuseUpgrade(stream, "403 Forbidden", objection);
    } else this.sockets.accept(request, stream, head);
  }

  #rest({ url = "" }: IncomingMessage): string {
    return url.slice(this.prefix.length);
  }
}
