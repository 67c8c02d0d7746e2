import type { IncomingMessage } from "node:http";
import { createRequire } from "node:module";
import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { UNTRUSTED } from "../common/log.ts";
import type { Services } from "../session/services.ts";
import { Session } from "../session/session.ts";
import { SocketTransport } from "./socket-transport.ts";
import { discardPieces } from "./ws-receiver.ts";

// Importing ws as a module starts Node's CommonJS lexer, which keeps several megabytes.
const { WebSocketServer }: typeof import("ws") = createRequire(import.meta.url)("ws");

/** The WebSocket side of the server: a session for each connection, and a heartbeat that clears dead ones. */
export class Sockets {
  #server = new WebSocketServer({ noServer: true, maxPayload: LIMITS.requestBytes, autoPong: false });
  #silent = new WeakSet<WebSocket>();
  #heartbeat?: NodeJS.Timeout;

  constructor(
    private readonly services: Services,
    private readonly heartbeatMs: number,
  ) {}

  accept(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    const address = request.socket.remoteAddress ?? "a local socket";
    this.#server.handleUpgrade(request, stream, head, (socket) => {
      const dropped = (why: string) => this.services.log(`dropped ${address}: ${why}`, UNTRUSTED);
      const transport = new SocketTransport(socket, stream, this.services.backlog, dropped);
      const session = new Session(this.services, transport, { address });
      transport.isOwners = () => session.isOwners;
      let unadmittedBytes = 0;
      stream.on("data", (chunk: Buffer) => {
        this.#silent.delete(socket);
        if (session.admitted) return;
        // ws would gather a whole message before the session could refuse it.
        unadmittedBytes += chunk.length;
        if (unadmittedBytes <= 2 * LIMITS.helloBytes) return;
        session.refuse(new V4l2Error("LIMIT", `A hello may have ${LIMITS.helloBytes} bytes at most.`));
        // The rest is read and thrown away: a paused stream would keep a chunk, and a closed one lose the refusal.
        stream.removeAllListeners("data");
        discardPieces(socket);
      });
      this.#heartbeat ??= setInterval(() => this.#beat(), this.heartbeatMs).unref();
    });
  }

  close(): void {
    for (const socket of this.#server.clients) socket.terminate();
    this.#server.close();
    clearInterval(this.#heartbeat);
  }

  #beat(): void {
    if (this.#server.clients.size === 0) {
      clearInterval(this.#heartbeat);
      this.#heartbeat = undefined;
    }
    for (const socket of this.#server.clients) {
      if (this.#silent.has(socket)) socket.terminate();
      else {
        this.#silent.add(socket);
        socket.ping();
      }
    }
  }
}
