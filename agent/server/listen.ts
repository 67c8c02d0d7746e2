import { once } from "node:events";
import { createServer, type Server, type ServerOptions } from "node:http";
import type { AddressInfo } from "node:net";
import { invalid } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { DEFAULT_HOST, DEFAULT_PORT, pageAddress } from "../../protocol/node/page-address.ts";
import { reasonOf } from "../../protocol/text/network-errors.ts";
import { manageConnections } from "./connections.ts";
import type { Endpoint } from "./endpoint.ts";
import { asksForWebSocket, UpgradeFilter } from "./upgrades.ts";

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

/** Node's own answers, to a missing Host or an odd Expect, would queue without a limit, so the endpoint gives them. */
const OPTIONS: ServerOptions & { requireHostHeader: boolean } = { requireHostHeader: false };

/** A server of the agent's own, and a function that closes it with all its connections. */
export async function makeServer({ tls }: ListenOptions, endpoint: Endpoint): Promise<[Server, () => void]> {
  const server = tls ? await makeTlsServer(tls) : createServer(OPTIONS);
  // Older versions of Node ignore those beyond this count, and one too many shows that there were more.
  server.maxHeadersCount = LIMITS.headers + 1;
  server.on("checkExpectation", (request, response) => server.emit("request", request, response));
  server.on("request", endpoint.request.bind(endpoint)).on("upgrade", endpoint.upgrade.bind(endpoint));
  new UpgradeFilter(server, asksForWebSocket);
  const hangUpOnAll = manageConnections(server);
  const close = () => {
    server.close();
    hangUpOnAll();
  };
  return [server, close];
}

async function makeTlsServer(tls: NonNullable<ListenOptions["tls"]>): Promise<Server> {
  const https = await import("node:https");
  try {
    return https.createServer({ ...tls, ...OPTIONS });
  } catch (error) {
    throw invalid(`The TLS certificate and key must be PEM files that belong together: ${reasonOf(error)}.`);
  }
}

/** Returns the address of the page. */
export async function listenOn(
  server: Server,
  { host = DEFAULT_HOST, port = DEFAULT_PORT, tls }: ListenOptions,
): Promise<string> {
  // Above the session limit, so that a client that meets that one is told why.
  server.maxConnections = 2 * LIMITS.connections;
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw invalid(`Cannot listen on ${host} port ${port}: ${CAUSES[code] ?? message}.`);
  }
  return pageAddress({ host, port: (server.address() as AddressInfo).port, isTls: tls !== undefined });
}
