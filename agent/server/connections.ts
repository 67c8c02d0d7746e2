import type { Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { LIMITS } from "../../protocol/limits.ts";

/** The socket of a request is not the accepted one under TLS, but it has the same ends. */
const endsOf = (socket: Socket) => `${socket.localAddress} ${socket.remoteAddress} ${socket.remotePort}`;

const PROTECT = Symbol("protect");

/** Keeps a connection from giving way while this answer lasts. For requests that another limit counts. */
export function protect(response: ServerResponse): void {
  response.emit(PROTECT);
}

/**
 * Hangs up on a connection that is slow to ask for anything. When the server has no room for the next, the oldest
 * that has shown no token gives way. Returns a function that hangs up on all, even those in a TLS handshake.
 */
export function manageConnections(server: Server): () => void {
  const accepted = new Map<string, Socket>();
  /** Oldest first, with a deadline while it is idle. */
  const strangers = new Map<string, NodeJS.Timeout | undefined>();

  function trust(ends: string): void {
    clearTimeout(strangers.get(ends));
    strangers.delete(ends);
  }

  function hangUp(ends: string): void {
    trust(ends);
    accepted.get(ends)?.destroy();
    accepted.delete(ends);
  }

  function distrust(ends: string, isIdle: boolean): void {
    trust(ends);
    if (accepted.has(ends)) strangers.set(ends, isIdle ? setTimeout(hangUp, LIMITS.helloMs, ends).unref() : undefined);
  }

  function follow(ends: string, response: ServerResponse): void {
    distrust(ends, false);
    response.on(PROTECT, () => trust(ends));
    // Before Node gives the socket to the next answer.
    response.prependListener("finish", () => distrust(ends, true));
  }

  server
    .on("connection", (socket: Socket) => {
      const ends = endsOf(socket);
      // Ends are shared only with a connection that has died unnoticed.
      hangUp(ends);
      accepted.set(ends, socket);
      socket.on("close", () => accepted.get(ends) === socket && hangUp(ends));
      const [oldest] = strangers.keys();
      if (oldest && accepted.size >= server.maxConnections) hangUp(oldest);
      distrust(ends, true);
    })
    .on("upgrade", ({ socket }) => trust(endsOf(socket)))
    .prependListener("request", ({ socket }, response) => {
      const ends = endsOf(socket);
      if (response.socket) follow(ends, response);
      else response.once("socket", () => follow(ends, response));
    });
  return () => {
    for (const ends of accepted.keys()) hangUp(ends);
  };
}
