import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { hostname, networkInterfaces } from "node:os";
import { invalid } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { hangUpOnIdleConnections } from "./idle-connections.ts";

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

/** @param serve Gives the server its listeners. */
export async function makeServer({ tls }: ListenOptions, serve: (server: Server) => unknown): Promise<Server> {
  const server = tls ? await makeTlsServer(tls) : createServer();
  serve(server);
  return hangUpOnIdleConnections(server);
}

async function makeTlsServer(tls: NonNullable<ListenOptions["tls"]>): Promise<Server> {
  const https = await import("node:https");
  try {
    return https.createServer(tls);
  } catch (error) {
    throw invalid(`The TLS certificate and key must be PEM files that belong together: ${(error as Error).message}`);
  }
}

/** A certificate is for a name; without one, an address works even where nothing resolves the name. */
function outwardName(isTls: boolean): string {
  const outward = Object.values(networkInterfaces())
    .flat()
    .find((each) => each?.family === "IPv4" && !each.internal);
  return outward && !isTls ? outward.address : hostname();
}

/** Returns the address of the page. */
export async function listenOn(
  server: Server,
  { host = "127.0.0.1", port = 8740, tls }: ListenOptions,
): Promise<string> {
  // Above the session limit, so that a client that meets that one is told why.
  server.maxConnections = 2 * LIMITS.connections;
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw invalid(`Cannot listen on ${host} port ${port}: ${CAUSES[code] ?? message}.`);
  }
  const name =
    host === "0.0.0.0" || host === "::" ? outwardName(tls !== undefined) : host.includes(":") ? `[${host}]` : host;
  return `${tls ? "https" : "http"}://${name}:${(server.address() as AddressInfo).port}/`;
}
