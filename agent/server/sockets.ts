import type { IncomingMessage } from "node:http";
import { createRequire } from "node:module";
import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import { corked } from "../../protocol/corked.ts";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Transport } from "../../protocol/transport.ts";
import type { Services } from "../session/services.ts";
import { Session } from "../session/session.ts";

// Importing ws as a module starts Node's CommonJS lexer, which keeps several megabytes.
const { WebSocketServer }: typeof import("ws") = createRequire(import.meta.url)("ws");

/** A peer that is told to close gets this long to agree. */
const CLOSE_WAIT_MS = 1000;

function transportOf(socket: WebSocket, stream: Duplex, overflowed: () => void): Transport {
  const send = corked(stream, (message) => socket.send(message));
  return {
    send(message) {
      if (socket.readyState !== socket.OPEN) return;
      if (socket.bufferedAmount > LIMITS.queuedOutputBytes) overflowed();
      else send(message);
    },
    close() {
      socket.close();
      setTimeout(() => socket.terminate(), CLOSE_WAIT_MS).unref();
    },
    receive(message, closed) {
      // msgpackr tags its input with a property, which is slow on a Buffer.
      socket
        .on("message", (data: Buffer) => message(new Uint8Array(data.buffer, data.byteOffset, data.length)))
        .on("close", closed);
    },
  };
}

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
      const drop = (why: string) => {
        this.services.log(`dropped ${address}: ${why}`);
        socket.terminate();
      };
      const transport = transportOf(socket, stream, () => drop(`it has left ${LIMITS.queuedOutputBytes} bytes unread`));
      const session = new Session(this.services, transport, { address });
      // ws has already told the peer, with a close code.
      socket.on("error", ({ message }) => this.services.log(`dropped ${address}: ${message}`));
      socket.on("ping", (data) => socket.bufferedAmount < LIMITS.helloBytes && socket.pong(data));
      let unadmittedBytes = 0;
      stream.on("data", (chunk: Buffer) => {
        this.#silent.delete(socket);
        if (session.admitted) return;
        // ws would gather a whole message before the session could refuse it.
        unadmittedBytes += chunk.length;
        if (unadmittedBytes <= 2 * LIMITS.helloBytes) return;
        session.refuse(new V4l2Error("LIMIT", `A hello may have ${LIMITS.helloBytes} bytes at most.`));
        stream.pause();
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
