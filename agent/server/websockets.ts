import { type IncomingMessage, STATUS_CODES } from "node:http";
import { createRequire } from "node:module";
import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { UNTRUSTED } from "../common/log.ts";
import { report } from "../session/call.ts";
import type { Services } from "../session/services.ts";
import { type Peer, Session } from "../session/session.ts";
import { addressOf } from "./http-connection.ts";
import type { Login } from "./login.ts";
import type { Origins } from "./origins.ts";
import { SocketTransport } from "./socket-transport.ts";

// Importing ws as a module starts Node's CommonJS lexer, which keeps several megabytes.
const { WebSocketServer }: typeof import("ws") = createRequire(import.meta.url)("ws");

export function refuseUpgrade(stream: Duplex, status: number, text: string): void {
  const headers = "connection: close\r\ncontent-type: text/plain; charset=utf-8";
  stream.on("error", () => stream.destroy());
  stream.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${text}\n`, () => stream.destroy());
}

/** The WebSocket side of the server: a session for each connection, and a heartbeat that clears dead ones. */
export class WebSockets {
  #server = new WebSocketServer({
    noServer: true,
    autoPong: false,
    maxPayload: LIMITS.requestBytes,
    maxFragments: LIMITS.messageFragments,
    maxBufferedChunks: LIMITS.frameChunks,
  });
  #silent = new WeakSet<WebSocket>();
  #heartbeat?: NodeJS.Timeout;

  constructor(
    private readonly services: Services,
    private readonly origins: Origins,
    private readonly login: Login,
    private readonly heartbeatMs: number,
  ) {}

  /** After `close`, ws answers with 503. */
  handleUpgrade = (request: IncomingMessage, stream: Duplex, head: Buffer): void => {
    const refusal = this.origins.reasonToRefuse(request, this.services.log);
    if (refusal) refuseUpgrade(stream, 403, refusal);
    else void this.#upgrade(request, stream, head);
  };

  async #upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): Promise<void> {
    const { limits } = this.services;
    const address = addressOf(request.socket);
    // Until ws has the socket, nothing else counts it or listens for its errors.
    const waiting = { refuse: () => void stream.destroy() };
    stream.on("error", waiting.refuse);
    limits.addAnonymous(waiting);
    try {
      const peer = { address, identity: await this.login.identifyUpgrade(request) };
      // The session counts itself, and counting both would close another connection.
      limits.remove(waiting);
      this.#server.handleUpgrade(request, stream, head, (socket) => this.#startSession(socket, stream, peer));
    } catch (error) {
      const { code, message } = report(this.services, error);
      refuseUpgrade(stream, code === "UNAUTHORIZED" ? 401 : 403, `${code}: ${message}`);
    } finally {
      limits.remove(waiting);
    }
  }

  close(): void {
    for (const socket of this.#server.clients) socket.terminate();
    this.#server.close();
    clearInterval(this.#heartbeat);
  }

  #startSession(socket: WebSocket, stream: Duplex, peer: Peer): void {
    const logDrop = (reason: string) => this.services.log(`dropped ${peer.address}: ${reason}`, UNTRUSTED);
    const transport = new SocketTransport(socket, stream, this.services.limits, logDrop);
    const session = new Session(this.services, transport, peer);
    transport.session = session;
    let bytesBeforeHello = 0;
    stream.on("data", (chunk: Buffer) => {
      this.#silent.delete(socket);
      if (session.role) return;
      // ws would collect a whole message before the session could refuse it.
      bytesBeforeHello += chunk.length;
      if (bytesBeforeHello <= 2 * LIMITS.helloBytes) return;
      session.refuse(new V4l2Error("LIMIT", `A hello may have ${LIMITS.helloBytes} bytes at most.`));
      // The rest is read and thrown away. A paused stream would keep a chunk, and a closed one would lose the refusal.
      stream.removeAllListeners("data");
    });
    this.#heartbeat ??= setInterval(() => this.#pingAll(), this.heartbeatMs).unref();
  }

  #pingAll(): void {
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
