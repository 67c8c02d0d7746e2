// What a row of a route table is, and what its handler gets.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Identity } from "../../protocol/model/access.ts";
import type { LeaseHolder } from "../common/lease.ts";
import type { Services } from "../session/services.ts";
import type { HttpConnection } from "./http-connection.ts";
import type { Origins } from "./origins.ts";

export interface RouteContext {
  services: Services;
  origins: Origins;
  connection: HttpConnection;
  identity: Identity;
  request: IncomingMessage;
  response: ServerResponse;
  /** The decoded values of the path's {placeholders}. */
  params: { id?: string; name?: string };
  query: URLSearchParams;
  body: Promise<Uint8Array>;
}

export interface Route {
  /** A GET route also answers HEAD. */
  verb: string;
  path: string;
  /** The route matches only if the query's `action` has this value. */
  action?: string;
  /** "origin" checks the Host and Origin headers, and "token" checks a token as well. */
  check: "none" | "origin" | "token";
  /** Whether errors are sent as JSON, and not as text. */
  isJson?: boolean;
  handle(context: RouteContext): void | Promise<void>;
}

export const JSON_TYPE = "application/json";

export function sendText(response: ServerResponse, status: number, text: string, type = "text/plain"): void {
  response.writeHead(status, { "content-type": `${type}; charset=utf-8`, "cache-control": "no-store" }).end(text);
}

/** HTTP has no lasting connection, so all requests with the main token count as one lease holder. */
export const leaseHolderOf = (identity: Identity): LeaseHolder => identity.name ?? identity;
