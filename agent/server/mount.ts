import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { filterUpgrades } from "./node-internals.ts";
import type { MountedRequest } from "./router.ts";
import { refuseUpgrade } from "./websockets.ts";

export interface Handlers {
  handleRequest(request: IncomingMessage, response: ServerResponse): void;
  handleUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
}

/** The prefix has no slash at its end. */
type Endpoint = Handlers & { prefix: string };
type Emit = (event: string | symbol, ...args: unknown[]) => boolean;

/** A request with an Expect header comes as checkContinue or checkExpectation if the server listens for those. */
const REQUEST_EVENTS = new Set<unknown>(["request", "upgrade", "checkContinue", "checkExpectation"]);

const mounted = new WeakMap<Server, MountedEndpoints>();

/** Everything that is mounted in one server. It wraps `emit`, so the server's own listeners may come and go. */
class MountedEndpoints {
  /** The longest prefix is first, and among equals the newest. */
  #endpoints: Endpoint[] = [];
  #filteredSockets = new WeakSet<Socket>();
  #originalEmit?: Emit;

  constructor(private readonly server: Server) {
    this.#originalEmit = Object.getOwnPropertyDescriptor(server, "emit")?.value;
    Object.assign(server, { emit: this.#emit });
    server.on("upgrade", this.#closeUnclaimed).on("connection", this.#filter).on("secureConnection", this.#filter);
  }

  add(endpoint: Endpoint): void {
    this.#endpoints = [endpoint, ...this.#endpoints].sort((a, b) => b.prefix.length - a.prefix.length);
  }

  remove(endpoint: Endpoint): void {
    const { server } = this;
    this.#endpoints = this.#endpoints.filter((each) => each !== endpoint);
    if (this.#endpoints.length) return;
    mounted.delete(server);
    server.off("upgrade", this.#closeUnclaimed).off("connection", this.#filter).off("secureConnection", this.#filter);
    // If another library has wrapped `emit` since, this wrapper has to stay, and it passes everything on.
    if (server.emit !== this.#emit) return;
    if (this.#originalEmit) Object.assign(server, { emit: this.#originalEmit });
    else Reflect.deleteProperty(server, "emit");
  }

  #endpointOf({ url = "" }: IncomingMessage): Endpoint | undefined {
    return this.#endpoints.find(
      ({ prefix }) => !prefix || (url.startsWith(prefix) && /^([/?]|$)/.test(url.slice(prefix.length))),
    );
  }

  #emit: Emit = (event, ...args) => {
    const request = args[0] as MountedRequest;
    const isRequest = this.#endpoints.length > 0 && REQUEST_EVENTS.has(event);
    // The connection may be older than the mount.
    if (isRequest) this.#filter(request.socket);
    const endpoint = isRequest && this.#endpointOf(request);
    if (!endpoint)
      return (this.#originalEmit ?? Object.getPrototypeOf(this.server).emit).call(this.server, event, ...args);
    const url = (request.url ?? "").slice(endpoint.prefix.length).replace(/^(?=\?|$)/, "/");
    if (event !== "upgrade")
      endpoint.handleRequest(Object.assign(request, { originalUrl: request.url, url }), args[1] as ServerResponse);
    else if (/^\/(\?|$)/.test(url)) endpoint.handleUpgrade(request, args[1] as Duplex, args[2] as Buffer);
    else refuseUpgrade(args[1] as Duplex, 404, "There is no WebSocket here.");
    return true;
  };

  #filter = (socket: Socket): void => {
    if (this.#filteredSockets.has(socket)) return;
    this.#filteredSockets.add(socket);
    filterUpgrades(socket, (request) =>
      this.#endpointOf(request)
        ? request.headers.upgrade?.toLowerCase() === "websocket"
        : this.#endpoints.length === 0 || this.server.listenerCount("upgrade") > 1,
    );
  };

  /** Node upgrades nothing without a listener. If this is the only one, nobody else will close the socket. */
  #closeUnclaimed = (_: IncomingMessage, socket: Duplex): void => {
    if (this.server.listenerCount("upgrade") === 1) socket.destroy();
  };
}

/** Sends the requests under `path` to the handlers, and changes nothing else. Returns a function that unmounts. */
export function mount(server: Server, path: string, handlers: Handlers): () => void {
  const endpoints = mounted.get(server) ?? new MountedEndpoints(server);
  const endpoint = { ...handlers, prefix: `/${path}/`.replace(/\/+/g, "/").slice(0, -1) };
  mounted.set(server, endpoints);
  endpoints.add(endpoint);
  return () => endpoints.remove(endpoint);
}
