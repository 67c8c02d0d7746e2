import type { Server } from "node:http";
import type { Socket } from "node:net";
import { LIMITS } from "../../protocol/limits.ts";

/** The socket of a request is not the accepted one under TLS, but it has the same ends. */
const endsOf = (socket: Socket) => `${socket.localAddress} ${socket.remoteAddress} ${socket.remotePort}`;

/** Hangs up on a connection that is slow to ask for anything, and sooner when the server has no room for the next. */
export function hangUpOnIdleConnections(server: Server): Server {
  const accepted = new Map<string, Socket>();
  /** Oldest first. */
  const idle = new Map<string, NodeJS.Timeout>();

  function stopWaiting(ends: string): void {
    clearTimeout(idle.get(ends));
    idle.delete(ends);
  }

  function hangUp(ends: string): void {
    stopWaiting(ends);
    accepted.get(ends)?.destroy();
    accepted.delete(ends);
  }

  function awaitRequest(ends: string): void {
    stopWaiting(ends);
    if (accepted.has(ends)) idle.set(ends, setTimeout(hangUp, LIMITS.helloMs, ends).unref());
  }

  return server
    .on("connection", (socket: Socket) => {
      const ends = endsOf(socket);
      // Ends are shared only with a connection that has died unnoticed.
      hangUp(ends);
      accepted.set(ends, socket);
      socket.on("close", () => accepted.get(ends) === socket && hangUp(ends));
      const [oldest] = idle.keys();
      if (oldest && accepted.size >= server.maxConnections) hangUp(oldest);
      awaitRequest(ends);
    })
    .on("upgrade", ({ socket }) => stopWaiting(endsOf(socket)))
    .on("request", ({ socket }, response) => {
      const ends = endsOf(socket);
      stopWaiting(ends);
      response.on("finish", () => awaitRequest(ends));
    });
}
