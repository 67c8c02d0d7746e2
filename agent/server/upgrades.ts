import type { IncomingMessage, Server } from "node:http";
import type { Socket } from "node:net";
import type { ParsedSocket } from "./parser.ts";

export const asksForWebSocket = ({ headers }: IncomingMessage): boolean =>
  headers.upgrade?.toLowerCase() === "websocket";

/**
 * Once a server has any "upgrade" listener, Node stops answering every request that merely offers an upgrade, as
 * `curl --http2` and Java's client do. This makes it decide for each request. Node has a public way only from 22.21.
 */
export class UpgradeFilter {
  #watched = new WeakSet<Socket>();

  constructor(
    private readonly server: Server,
    private readonly isWanted: (request: IncomingMessage) => boolean,
  ) {
    server.on("connection", this.watch).on("secureConnection", this.watch);
  }

  /** Connections that are older than the filter need this called for them. */
  watch = (socket: ParsedSocket): void => {
    const { parser } = socket;
    const usual = parser?.onIncoming;
    if (!usual || this.#watched.has(socket)) return;
    this.#watched.add(socket);
    parser.onIncoming = (request, keepAlive) => {
      if (request.upgrade && request.method !== "CONNECT" && !this.isWanted(request)) request.upgrade = false;
      return usual(request, keepAlive);
    };
  };

  remove(): void {
    this.server.off("connection", this.watch).off("secureConnection", this.watch);
  }
}
