import { toProblem, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS, PACED_FRAMES, PROGRESS, PROTOCOL_VERSION, SCRIPT_IMPORTS } from "../../protocol/limits.ts";
import { requestSchemas } from "../../protocol/messages/requests.ts";
import type { Result } from "../../protocol/messages/results.ts";
import type { Identity, Role } from "../../protocol/model/access.ts";
import { decodeMessage, encodeMessage } from "../../protocol/wire/msgpack.ts";
import { sendInParts } from "../../protocol/wire/parts.ts";
import type { Transport } from "../../protocol/wire/transport.ts";
import { check } from "../common/check.ts";
import { UNTRUSTED } from "../common/log.ts";
import { call, report } from "./call.ts";
import { Client } from "./client.ts";
import { RateLimit, TOO_FAST } from "./rates.ts";
import type { Services } from "./services.ts";

const BYTES_BEHIND_HELLO = 4 * LIMITS.helloBytes;
/** A call beyond those that a connection may have waiting counts as this many. No working client sends one. */
const EXCESS_CALL_COST = 20;
/** While one request takes long to arrive, the client is told this often that the agent is there. */
const RECEIVING_MS = 1000;

interface Request {
  id: number;
  method: string;
  params?: unknown;
}

function isRequest(message: unknown): message is Request {
  const { id, method } = (message ?? {}) as Partial<Request>;
  return typeof id === "number" && id >>> 0 === id && typeof method === "string";
}

export interface Peer {
  /** Where it connects from, for the log and for counting failed logins. */
  address: string;
  /** Who an embedder's login says this is. A token in the hello overrides it. */
  identity?: Identity;
  /** Set where the transport has already limited the peer to viewing. */
  viewOnly?: boolean;
  /** Checks a hello without a token. It resolves if the transport has authenticated the peer, and rejects if not. */
  authenticate?(session: Session): Promise<void>;
}

/** One connection: the handshake, then requests in and replies out. It knows nothing of what carries them. */
export class Session {
  #client?: Client;
  /** Messages that have arrived while the hello is still being checked. */
  #queued?: Uint8Array[];
  #closed = false;
  #takesParts = false;
  /** When an unfinished request began, or the client was last told of it. */
  #receivingSince?: number;
  /** A named person's connections share a limit instead. */
  #rate = new RateLimit(LIMITS.callRate);
  #refusalsInARow = 0;
  #unanswered = 0;
  #stopFollowingToken?: () => void;
  #helloTimer: NodeJS.Timeout;

  constructor(
    private readonly services: Services,
    private readonly transport: Transport,
    private readonly peer: Peer,
  ) {
    const late = () => this.refuse(new V4l2Error("TIMEOUT", `No hello came within ${LIMITS.helloMs / 1000} s.`));
    this.#helloTimer = setTimeout(late, LIMITS.helloMs).unref();
    transport.receive(
      (message) => this.#receive(message),
      () => this.#end(),
      // Where the transport itself shows progress, it does so at both ends.
      transport.reportsProgress ? undefined : () => this.#noteReceiving(),
    );
    services.limits.addAnonymous(this);
  }

  /** undefined until the hello has been accepted. */
  get role(): Role | undefined {
    return this.#client?.identity.role;
  }

  get isClosed(): boolean {
    return this.#closed;
  }

  /** Tells the client why, and hangs up. */
  refuse(error: unknown, id?: number): void {
    if (this.#closed) return;
    this.services.log(`refused ${this.peer.address}: ${toProblem(error).message}`, UNTRUSTED);
    this.#sendError(id, error);
    this.#end();
    this.transport.close();
  }

  #send = (message: Uint8Array): void => {
    if (this.#closed) return;
    if (this.#takesParts) sendInParts(message, (part) => this.transport.send(part));
    else this.transport.send(message);
  };

  #noteReceiving(): void {
    const now = performance.now();
    this.#receivingSince ??= now;
    if (!this.#client || now - this.#receivingSince < RECEIVING_MS) return;
    this.#receivingSince = now;
    this.#send(encodeMessage({ event: "receiving", data: {} }));
  }

  #sendError(id: number | undefined, error: unknown): void {
    this.#send(encodeMessage({ id, error: report(this.services, error) }));
  }

  #end(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.services.limits.remove(this);
    clearTimeout(this.#helloTimer);
    this.#stopFollowingToken?.();
    this.#client?.leave();
  }

  #receive(bytes: Uint8Array): void {
    if (this.#closed) return;
    this.#receivingSince = undefined;
    let id: number | undefined;
    try {
      const limit = this.#client ? LIMITS.requestBytes : LIMITS.helloBytes;
      if (bytes.length > limit)
        throw new V4l2Error("LIMIT", `This message may have ${limit} bytes at most, not ${bytes.length}.`);
      const request = decodeMessage(bytes, LIMITS.requestValues);
      if (!isRequest(request))
        throw new V4l2Error("BAD_MESSAGE", "A request is a map with an unsigned 32-bit id and a method.");
      id = request.id;
      if (this.#client) void this.#serve(this.#client, request, bytes.length);
      else if (this.#queued) this.#enqueue(this.#queued, bytes);
      else this.#handleHello(request);
    } catch (error) {
      this.refuse(error, id);
    }
  }

  #enqueue(queued: Uint8Array[], bytes: Uint8Array): void {
    if (queued.reduce((sum, { length }) => sum + length, bytes.length) > BYTES_BEHIND_HELLO)
      throw new V4l2Error("LIMIT", `${BYTES_BEHIND_HELLO} bytes may follow a hello before it is answered.`);
    queued.push(bytes.slice());
  }

  #handleHello({ id, method, params }: Request): void {
    if (method !== "hello") throw new V4l2Error("UNAUTHORIZED", "The first request must be hello, with the token.");
    const { version, token, client: name, parts = false } = check(requestSchemas.hello, params, "hello");
    this.#takesParts = parts;
    // A client gives the newest version that it knows, and gets the one that will be spoken.
    if (version < PROTOCOL_VERSION)
      throw new V4l2Error(
        "VERSION",
        `The agent speaks protocol version ${PROTOCOL_VERSION}, not ${version}. Update the client.`,
      );
    const { access } = this.services;
    if (this.peer.identity && !access.knows([token])) this.#acceptHello(id, name, this.peer.identity);
    else if (!token && access.needsToken && this.peer.authenticate)
      void this.#awaitAuthentication(this.peer.authenticate(this), id, name);
    else this.#acceptHello(id, name, access.admit([token], this.peer.address));
  }

  async #awaitAuthentication(authentication: Promise<void>, id: number, name: string | undefined): Promise<void> {
    const queued: Uint8Array[] = [];
    this.#queued = queued;
    try {
      await authentication;
      this.#queued = undefined;
      if (!this.#closed) this.#acceptHello(id, name, { role: "control" });
      for (const bytes of queued) this.#receive(bytes);
    } catch (error) {
      this.refuse(error, id);
    }
  }

  #acceptHello(id: number, name: string | undefined, shown: Identity): void {
    const { codec, hostName, limits, access } = this.services;
    const identity: Identity = this.peer.viewOnly ? { ...shown, role: "view", isMain: false } : shown;
    limits.admit(this, identity.role);
    clearTimeout(this.#helloTimer);
    this.#client = new Client(this.services, identity, { address: this.peer.address, name }, this.#send);
    this.#stopFollowingToken = access.whenEnded(shown, (error) => this.refuse(error));
    const result: Result<"hello"> = {
      version: PROTOCOL_VERSION,
      abi: codec.abi,
      host: hostName,
      readOnly: identity.role === "view",
      identity,
      features: [PACED_FRAMES, PROGRESS, SCRIPT_IMPORTS],
    };
    this.#send(encodeMessage({ id, result }));
  }

  #isWithinRate({ identity: { name } }: Client): boolean {
    const cost = this.#unanswered > LIMITS.callsInFlight ? EXCESS_CALL_COST : 1;
    const isWithin = name === undefined ? this.#rate.take(cost) : this.services.limits.rates.calls.take(name, cost);
    this.#refusalsInARow = isWithin ? 0 : this.#refusalsInARow + 1;
    if (isWithin) return true;
    if (this.#refusalsInARow === 1) this.services.log(`${this.peer.address} sends too many requests`, UNTRUSTED);
    if (this.transport.pause) this.transport.pause(LIMITS.floodPauseMs);
    // All NATS sessions share one socket, so the only way to stop reading one of them is to end it.
    else if (this.#refusalsInARow > LIMITS.callRate.perSecond) this.refuse(TOO_FAST);
    return false;
  }

  async #serve(client: Client, { id, method, params = {} }: Request, size: number): Promise<void> {
    this.#unanswered++;
    try {
      // A motor's stop is never refused.
      if (!this.#isWithinRate(client) && method !== "stopMove") await Promise.reject(TOO_FAST);
      const result = await call(client, method, params, size);
      // Encoding copies a picture, which adds up if a dropped client had asked for hundreds.
      if (!this.#closed && !this.transport.isClosing) this.#send(encodeMessage({ id, result }));
    } catch (error) {
      this.#sendError(id, error);
    }
    this.#unanswered--;
  }
}
