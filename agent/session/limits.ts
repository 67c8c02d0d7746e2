// Enforces the limits that clients share. Viewers are counted apart, so they cannot use up what the main token needs.
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Role } from "../../protocol/model/access.ts";
import { RateLimits } from "./rates.ts";

/** A session or an HTTP connection, which may have to make room for another. */
export interface CountedConnection {
  refuse(error: V4l2Error): void;
}

export interface BufferedConnection {
  /** undefined until it has shown a token. */
  readonly role: Role | undefined;
  /** The size of its unread replies and unfinished requests. */
  bufferedBytes(): number;
  drop(reason: string): void;
}

/** What all clients of one role hold together. */
const emptyUsage = () => ({ calls: 0, largeCallBytes: 0, handles: 0, codecs: 0 });

const exceeded = (message: string) => new V4l2Error("LIMIT", message);
const agentIsFull = (more: string) => exceeded(`The agent serves ${LIMITS.connections} connections at most. ${more}`);

export class Limits {
  readonly usage = { control: emptyUsage(), view: emptyUsage() };
  readonly rates = {
    calls: new RateLimits(LIMITS.callRate),
    http: new RateLimits(LIMITS.httpRate),
    connections: new RateLimits(LIMITS.connectionRate),
  };
  /** Each set has its oldest connection first. */
  #connections: Record<Role | "anonymous", Set<CountedConnection>> = {
    anonymous: new Set(),
    view: new Set(),
    control: new Set(),
  };
  #controlBuffers = new BufferBudget(LIMITS.allQueuedBytes, "all connections");
  #otherBuffers = new BufferBudget(LIMITS.viewerQueuedBytes, "viewers and anonymous clients");
  #lastTurn: Promise<unknown> = Promise.resolve();

  /** The number of connections that have shown a token. */
  get connectionCount(): number {
    return this.#connections.view.size + this.#connections.control.size;
  }

  /** Counts a connection that has shown no token. If there are too many, the oldest is closed. */
  addAnonymous(connection: CountedConnection): void {
    const { anonymous } = this.#connections;
    this.remove(connection);
    if (anonymous.size >= LIMITS.connectionsBeforeHello) {
      const [oldest] = anonymous;
      this.#evict(oldest, exceeded(`${anonymous.size} connections have yet to show a token. Try again later.`));
    }
    anonymous.add(connection);
  }

  /** Counts a connection that has shown a token, or throws. The main token may take the newest viewer's place. */
  admit(connection: CountedConnection, role: Role): void {
    if (this.connectionCount >= LIMITS.connections) {
      const viewer = role === "control" && [...this.#connections.view].at(-1);
      if (!viewer) throw agentIsFull("Try again later.");
      this.#evict(viewer, agentIsFull("This viewer has given way to a client with the main token."));
    }
    this.remove(connection);
    this.#connections[role].add(connection);
  }

  remove(connection: CountedConnection): void {
    for (const connections of Object.values(this.#connections)) connections.delete(connection);
  }

  /** Resolves in a turn of the event loop that no other caller of this gets. */
  ownTurn(): Promise<unknown> {
    this.#lastTurn = this.#lastTurn.then(() => new Promise(setImmediate));
    return this.#lastTurn;
  }

  /** Call this whenever a connection's buffers may have grown. */
  checkBuffers(connection: BufferedConnection): void {
    // Its role may have changed since it was last counted.
    this.releaseBuffers(connection);
    this.#budgetOf(connection).check(connection);
  }

  releaseBuffers(connection: BufferedConnection): void {
    this.#controlBuffers.record(connection, 0);
    this.#otherBuffers.record(connection, 0);
  }

  /** Closes a connection that has passed a limit of its own. */
  drop(connection: BufferedConnection, reason: string): void {
    this.#budgetOf(connection).drop(connection, reason);
  }

  #budgetOf({ role }: BufferedConnection): BufferBudget {
    return role === "control" ? this.#controlBuffers : this.#otherBuffers;
  }

  #evict(connection: CountedConnection | undefined, error: V4l2Error): void {
    if (!connection) return;
    this.remove(connection);
    connection.refuse(error);
  }
}

/** Over the limit, the connection with the largest buffer is closed. Over twice the limit, so is any that grows. */
class BufferBudget {
  /** Buffers drain without notice, so these sizes are read again before a connection is chosen. */
  #sizes = new Map<BufferedConnection, number>();
  #total = 0;
  /** Node frees a closed connection only after it has read all the others that are ready. */
  #unfreedBytes = 0;

  constructor(
    private readonly limit: number,
    private readonly group: string,
  ) {}

  check(connection: BufferedConnection): void {
    const { limit, group } = this;
    this.record(connection, connection.bufferedBytes());
    if (this.#unfreedBytes && this.#total + this.#unfreedBytes > 2 * limit && this.#sizes.has(connection)) {
      this.record(connection, 0);
      connection.drop(`${group} hold over ${2 * limit} bytes with those just dropped, and it needs more`);
    }
    if (this.#total <= limit) return;
    for (const each of this.#sizes.keys()) this.record(each, each.bufferedBytes());
    while (this.#total > limit) {
      const [largest, bytes] = [...this.#sizes].reduce((most, entry) => (entry[1] > most[1] ? entry : most));
      this.drop(largest, `${group} together hold over ${limit} bytes, and its ${bytes} are the most`);
    }
  }

  drop(connection: BufferedConnection, reason: string): void {
    if (!this.#unfreedBytes) setImmediate(() => (this.#unfreedBytes = 0));
    this.#unfreedBytes += connection.bufferedBytes();
    this.record(connection, 0);
    connection.drop(reason);
  }

  record(connection: BufferedConnection, bytes: number): void {
    this.#total += bytes - (this.#sizes.get(connection) ?? 0);
    if (bytes) this.#sizes.set(connection, bytes);
    else this.#sizes.delete(connection);
  }
}

const tooManyCalls = (rule: string) => exceeded(`${rule}. Wait for replies before sending more.`);
const isLarge = (bytes: number) => bytes > LIMITS.helloBytes;

/** Counts one client's waiting calls and open devices. Each `add` throws if it would pass a limit. */
export class ClientQuota {
  #calls = 0;
  #callBytes = 0;
  #shared: Limits["usage"][Role];

  constructor(
    limits: Limits,
    private readonly role: Role,
  ) {
    this.#shared = limits.usage[role];
  }

  addCall(bytes: number): void {
    if (this.#calls >= LIMITS.callsInFlight)
      throw tooManyCalls(`A connection may have ${LIMITS.callsInFlight} calls waiting`);
    if (this.#callBytes + bytes > LIMITS.bytesInFlight)
      throw tooManyCalls(`A connection's waiting calls may hold ${LIMITS.bytesInFlight} bytes`);
    if (isLarge(bytes) && this.#shared.largeCallBytes + bytes > LIMITS.allBytesInFlight)
      throw tooManyCalls(`The large waiting calls of all connections may hold ${LIMITS.allBytesInFlight} bytes`);
    // A connection's first call always passes, so that one viewer cannot shut the others out.
    if (this.#calls > 0) this.#limitViewers(this.#shared.calls, LIMITS.viewerCalls, "calls waiting");
    this.#countCall(1, bytes);
  }

  removeCall(bytes: number): void {
    this.#countCall(-1, bytes);
  }

  addHandle(isCodec: boolean): void {
    const kind = isCodec ? "codecs" : "handles";
    if (isCodec) this.#limitViewers(this.#shared.codecs, LIMITS.viewerCodecs, "codecs open");
    else this.#limitViewers(this.#shared.handles, LIMITS.viewerHandles, "devices open");
    this.#shared[kind]++;
  }

  removeHandle(isCodec: boolean): void {
    this.#shared[isCodec ? "codecs" : "handles"]--;
  }

  #countCall(step: 1 | -1, bytes: number): void {
    this.#calls += step;
    this.#callBytes += step * bytes;
    this.#shared.calls += step;
    if (isLarge(bytes)) this.#shared.largeCallBytes += step * bytes;
  }

  #limitViewers(count: number, limit: number, what: string): void {
    if (this.role === "view" && count >= limit)
      throw exceeded(`All viewers together may have ${limit} ${what}. Try again later.`);
  }
}
