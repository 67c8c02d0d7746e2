import { once } from "node:events";
import { createServer, type Server, type ServerOptions } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { invalid } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { DEFAULT_HOST, DEFAULT_PORT, pageAddress } from "../../protocol/node/page-address.ts";
import { reasonOf } from "../../protocol/text/network-errors.ts";
import { type Handlers, mount } from "./mount.ts";
import type { Router } from "./router.ts";

export interface ListenOptions {
  /** The default is 127.0.0.1. */
  host?: string;
  /** The default is 8740; 0 takes any free port. */
  port?: number;
  /** In PEM. */
  tls?: { cert: string | Buffer; key: string | Buffer };
}

const CAUSES: Record<string, string> = {
  EADDRINUSE: "the port is in use. Stop the program that has it, perhaps another agent, or choose another with --port",
  EACCES: "ports below 1024 need privileges. Choose another with --port",
  EADDRNOTAVAIL: "that is not an address of this machine. Check --host",
  ENOTFOUND: "that name is unknown. Check --host",
};

/** Node's own answers, to a missing Host or an odd Expect, would queue without a limit, so the router gives them. */
const OPTIONS: ServerOptions & { requireHostHeader: boolean } = { requireHostHeader: false };

/** Under TLS, a request's socket is not the accepted one, but it has the same addresses. */
const addressesOf = (socket: Socket) => `${socket.localAddress} ${socket.remoteAddress} ${socket.remotePort}`;

/** Starts a server of the agent's own. Returns the page's address, and a function that closes every connection. */
export async function listen(
  { host = DEFAULT_HOST, port = DEFAULT_PORT, tls }: ListenOptions,
  router: Router,
  handlers: Handlers,
  causes = CAUSES,
): Promise<{ url: string; close(): void }> {
  const server = tls ? await makeTlsServer(tls) : createServer(OPTIONS);
  // Older versions of Node ignore headers beyond this count, so one too many shows that there were more.
  server.maxHeadersCount = LIMITS.headers + 1;
  // This leaves room for refused connections, which get a second to read the reason.
  server.maxConnections = LIMITS.connections + 2 * LIMITS.connectionsBeforeHello;
  // Node emits this event only if it has a listener. The mount then takes it.
  server.on("checkExpectation", () => {});
  mount(server, "/", {
    handleRequest: handlers.handleRequest,
    handleUpgrade(request, socket, head) {
      const connection = router.connectionOf(request.socket);
      // Node has stopped listening for this socket's errors.
      socket.on("error", () => socket.destroy());
      connection.afterDelay(() => {
        connection.release();
        handlers.handleUpgrade(request, socket, head);
      });
    },
  });

  const accepted = new Map<string, Socket>();
  server.on("connection", (socket: Socket) => {
    const key = addressesOf(socket);
    // Only a connection that has died unnoticed can have the same addresses.
    accepted.get(key)?.destroy();
    accepted.set(key, socket);
    socket.once("close", () => accepted.get(key) === socket && accepted.delete(key));
    router.connectionOf(socket, true);
  });
  server.on("secureConnection", (socket: Socket) => {
    const plain = accepted.get(addressesOf(socket));
    if (plain) router.connectionOf(plain).release();
    router.connectionOf(socket, true);
  });

  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw invalid(`Cannot listen on ${host} port ${port}: ${causes[code] ?? message}.`);
  }
  return {
    url: pageAddress({ host, port: (server.address() as AddressInfo).port, isTls: tls !== undefined }),
    close() {
      server.close();
      for (const socket of accepted.values()) socket.destroy();
    },
  };
}

async function makeTlsServer(tls: NonNullable<ListenOptions["tls"]>): Promise<Server> {
  const https = await import("node:https");
  try {
    return https.createServer({ ...tls, ...OPTIONS });
  } catch (error) {
    throw invalid(`The TLS certificate and key must be PEM files that belong together: ${reasonOf(error)}.`);
  }
}
