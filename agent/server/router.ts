import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { invalid, quote, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Identity } from "../../protocol/model/access.ts";
import { report } from "../session/call.ts";
import type { Services } from "../session/services.ts";
import { BodyTooLarge, readBody } from "./body.ts";
import { HttpConnection } from "./http-connection.ts";
import { Login } from "./login.ts";
import type { Origins } from "./origins.ts";
import { JSON_TYPE, type Route, type RouteContext, sendText } from "./route.ts";

/** Any other code is a failure of the device, and gives 503. */
const STATUS: Record<string, number> = {
  INVALID_ARGUMENT: 400,
  AMBIGUOUS: 400,
  VERSION: 400,
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  READ_ONLY: 403,
  NOT_FOUND: 404,
  NOT_A_CAMERA: 404,
  ADJUSTED: 409,
  BLOCKED: 409,
  BUSY: 409,
  EXISTS: 409,
  LEASED: 409,
  UNSUPPORTED: 415,
  LIMIT: 429,
  INTERNAL: 500,
  TIMEOUT: 504,
};

/** The identity on a route that asks for none. */
const NOBODY: Identity = { role: "view", devices: [] };

/** A request whose `url` has lost the prefix that the agent is served under. `originalUrl` still has it. */
export type MountedRequest = IncomingMessage & { originalUrl?: string };

type CompiledRoute = Route & { pattern: RegExp };

function compile(route: Route): CompiledRoute {
  const source = route.path.replaceAll(".", "\\.").replace(/\{(\w+)\}/g, "(?<$1>[^/]+)");
  return { ...route, pattern: new RegExp(`^${source}${route.isJson ? "/?" : ""}$`) };
}

function paramsOf({ pattern }: CompiledRoute, path: string): RouteContext["params"] {
  const encoded = Object.entries(pattern.exec(path)?.groups ?? {});
  try {
    return Object.fromEntries(encoded.map(([key, text]) => [key, decodeURIComponent(text)]));
  } catch {
    throw invalid(`${quote(path)} has a % that is not part of an escape. Write it as %25.`);
  }
}

/** The status and text for a request that no route can take. */
function headerProblem({ httpVersion, headers, rawHeaders }: IncomingMessage): [number, string] | undefined {
  if (rawHeaders.length > 2 * LIMITS.headers) return [431, `A request may have ${LIMITS.headers} headers at most.\n`];
  if (httpVersion !== "1.1") return undefined;
  if (headers.host === undefined) return [400, "A request needs a Host header.\n"];
  if (headers.expect !== undefined && !/\b100-continue\b/i.test(headers.expect))
    return [417, "Only 100-continue can be expected.\n"];
  return undefined;
}

/** The page's links are relative, so /camera must become /camera/. Returns that address if the slash is missing. */
function addressWithSlash({ originalUrl = "" }: MountedRequest): string | undefined {
  const [, lastSegment, query = ""] = /^[^?]*\/([^/?]+)(\?.*)?$/s.exec(originalUrl) ?? [];
  return lastSegment && `./${lastSegment}/${query}`;
}

/** Answers plain HTTP requests from a table of routes. */
export class Router {
  #routes: CompiledRoute[];
  #connections = new WeakMap<Socket, HttpConnection>();
  #isClosed = false;

  constructor(
    private readonly services: Services,
    private readonly origins: Origins,
    routes: Route[],
    private readonly login = new Login(services, origins),
  ) {
    this.#routes = routes.map(compile);
  }

  connectionOf(socket: Socket, isOwnServer = false): HttpConnection {
    const connection = this.#connections.get(socket) ?? new HttpConnection(socket, this.services, isOwnServer);
    this.#connections.set(socket, connection);
    return connection;
  }

  handleRequest = (request: IncomingMessage, response: ServerResponse, next?: () => void): void => {
    const { services, origins } = this;
    const [path = "", search] = (request.url ?? "").split(/\?(.*)/s);
    const query = new URLSearchParams(search);
    const routes = this.#routes.filter(
      ({ pattern, action }) => pattern.test(path) && (!action || action === query.get("action")),
    );
    if (next && routes.length === 0) return void next();
    if (request.socket.destroyed) return;
    const connection = this.connectionOf(request.socket);
    const body = readBody(response, connection);
    // A failure to read the body matters only to a route that awaits it.
    body.catch(() => {});
    connection.inTurn(response, async () => {
      try {
        await this.#dispatch(path, routes, { services, origins, connection, request, response, query, body });
      } catch (error) {
        this.#sendError(response, error, routes[0]?.isJson);
      }
      connection.noteHeld();
    });
  };

  close(): void {
    this.#isClosed = true;
  }

  /** @param routes Those that match the path, whatever their verb. */
  async #dispatch(
    path: string,
    routes: CompiledRoute[],
    context: Omit<RouteContext, "params" | "identity">,
  ): Promise<void> {
    const { request, response, query, connection } = context;
    response.setHeader("x-content-type-options", "nosniff");
    if (this.#isClosed) throw new V4l2Error("CONNECTION_LOST", "The agent has been closed.");
    const location = path === "/" && addressWithSlash(request);
    if (location) return void response.writeHead(308, { location }).end();
    const problem = headerProblem(request);
    if (problem) return sendText(response, ...problem);

    const verb = request.method === "HEAD" ? "GET" : (request.method ?? "");
    const verbs = new Set(routes.length ? routes.map((route) => route.verb) : ["GET"]);
    const allow = [...verbs].join(", ").replace("GET", "GET, HEAD");
    const isPreflight = verb === "OPTIONS" && request.headers["access-control-request-method"] !== undefined;
    if (!verbs.has(verb) && !isPreflight)
      return sendText(response.setHeader("allow", allow), 405, `Only ${allow} can be used here.\n`);

    const route = routes.find((each) => each.verb === verb);
    if (route?.check !== "none") {
      const refusal = this.origins.reasonToRefuse(request, this.services.log);
      if (refusal) throw new V4l2Error("FORBIDDEN", refusal);
      if (request.headers.origin) response.setHeader("access-control-allow-origin", request.headers.origin);
    }
    if (isPreflight) {
      const headers = "authorization, content-type";
      response.writeHead(204, { "access-control-allow-methods": allow, "access-control-allow-headers": headers }).end();
      return;
    }
    if (!route) throw new V4l2Error("NOT_FOUND", "The agent has no such page.");
    const identity = route.check === "token" ? await this.login.identify(request, query) : NOBODY;
    if (request.socket.destroyed) return;
    connection.countRequest(route.check === "token" ? identity : undefined);
    if (route.check === "token") connection.admit(identity.role);
    if (identity.name !== undefined)
      response.once(
        "close",
        this.services.access.whenEnded(identity, () => response.destroy()),
      );
    await route.handle({ ...context, identity, params: paramsOf(route, path) });
  }

  #sendError(response: ServerResponse, error: unknown, isJson = false): void {
    const problem = report(this.services, error);
    if (response.headersSent) return void response.destroy();
    if (problem.code === "UNAUTHORIZED") response.setHeader("www-authenticate", "Bearer");
    const status = error instanceof BodyTooLarge ? 413 : (STATUS[problem.code] ?? 503);
    if (status === 429) response.setHeader("retry-after", /Try again in (\d+) s/.exec(problem.message)?.[1] ?? 1);
    if (isJson) sendText(response, status, `${JSON.stringify({ error: problem })}\n`, JSON_TYPE);
    else sendText(response, status, `${problem.code}: ${problem.message}\n`);
  }
}
