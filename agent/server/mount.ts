import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import type { Endpoint } from "./endpoint.ts";
import { asksForWebSocket, UpgradeFilter } from "./upgrades.ts";

type Emit = (event: string | symbol, ...args: unknown[]) => boolean;

/** A request with an Expect header comes as one of the last two if the server listens for it. */
const REQUEST_EVENTS = new Set<unknown>(["request", "checkContinue", "checkExpectation"]);

const guests = new WeakMap<Server, Guest>();

/**
 * All that is mounted in one server. It takes its requests where the server emits them, so the server's own
 * listeners stay as they are, and may come and go meanwhile.
 */
class Guest {
  /** The longest path first, and among equals the newest. */
  #endpoints: Endpoint[] = [];
  #filter: UpgradeFilter;
  #theirEmit?: Emit;
  #hasLeft = false;

  constructor(private readonly server: Server) {
    this.#theirEmit = Object.getOwnPropertyDescriptor(server, "emit")?.value;
    this.#filter = new UpgradeFilter(server, (request) =>
      this.#endpointOf(request) ? asksForWebSocket(request) : this.#hasLeft || server.listenerCount("upgrade") > 1,
    );
    Object.assign(server, { emit: this.#emit }).on("upgrade", this.#unclaimed);
  }

  add(endpoint: Endpoint): void {
    this.#endpoints = [endpoint, ...this.#endpoints].sort((a, b) => b.prefix.length - a.prefix.length);
  }

  remove(endpoint: Endpoint): void {
    const { server } = this;
    this.#endpoints = this.#endpoints.filter((each) => each !== endpoint);
    if (this.#endpoints.length) return;
    this.#hasLeft = true;
    guests.delete(server);
    this.#filter.remove();
    server.off("upgrade", this.#unclaimed);
    // If someone has wrapped it since, it stays, and passes everything on.
    if (server.emit !== this.#emit) return;
    if (this.#theirEmit) Object.assign(server, { emit: this.#theirEmit });
    else Reflect.deleteProperty(server, "emit");
  }

  #endpointOf(request: IncomingMessage): Endpoint | undefined {
    return this.#endpoints.find((endpoint) => endpoint.covers(request));
  }

  #emit: Emit = (event, ...args) => {
    const request = args[0] as IncomingMessage;
    const isOurKind = !this.#hasLeft && (event === "upgrade" || REQUEST_EVENTS.has(event));
    if (isOurKind) this.#filter.watch(request.socket);
    const endpoint = isOurKind && this.#endpointOf(request);
    if (!endpoint)
      return (this.#theirEmit ?? Object.getPrototypeOf(this.server).emit).call(this.server, event, ...args);
    if (event === "upgrade") endpoint.upgrade(request, args[1] as Duplex, args[2] as Buffer);
    else endpoint.request(request, args[1] as ServerResponse);
    return true;
  };

  /**
   * Node upgrades nothing without a listener. Alone, this one is reached only by a connection that the filter has not
   * met.
   */
  #unclaimed = (_: IncomingMessage, stream: Duplex): void => {
    if (this.server.listenerCount("upgrade") === 1) stream.destroy();
  };
}

/** Takes over the requests under the endpoint's path, and changes nothing else. Returns the undoing. */
export function mount(server: Server, endpoint: Endpoint): () => void {
  const guest = guests.get(server) ?? new Guest(server);
  guests.set(server, guest);
  guest.add(endpoint);
  return () => guest.remove(endpoint);
}
