import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Identity, Role } from "../../protocol/model/access.ts";
import { UNTRUSTED } from "../common/log.ts";
import type { BufferedConnection, CountedConnection } from "../session/limits.ts";
import { TOO_FAST } from "../session/rates.ts";
import type { Services } from "../session/services.ts";
import { stopParsing } from "./node-internals.ts";

export const addressOf = ({ remoteAddress }: Socket): string => remoteAddress ?? "a local socket";

/**
 * Without a token, a real user's browser looks like a flood from the same address. So a connection's first requests,
 * which are enough to load the page, are only delayed by this much, and never refused.
 */
const DELAY_MS = 200;
const FIRST_REQUESTS = 32;

/** The most that a waiting request can take: all the text that Node accepts, and a string for each name and value. */
const sizeOf = ({ req }: ServerResponse) => (20 << 10) + 64 * req.rawHeaders.length;

/** Answers one connection's requests in turn. Node hands them over all at once, and would keep every unread answer. */
export class HttpConnection implements BufferedConnection, CountedConnection {
  /** The role of the request that is being answered. */
  role: Role | undefined;
  /** What has arrived of the bodies of unanswered requests. */
  bodyBytes = 0;
  #waiting = 0;
  #waitingBytes = 0;
  #idleTimer?: NodeJS.Timeout;
  #requests = 0;
  #isCounted = false;
  /** How long the next request waits, because of a flood. */
  #delayMs = 0;

  /** @param isOwnServer In another program's server, idle connections are that program's business. */
  constructor(
    private readonly socket: Socket,
    private readonly services: Services,
    private readonly isOwnServer: boolean,
  ) {
    socket.once("close", () => this.release());
    if (isOwnServer && !services.limits.rates.connections.take(addressOf(socket))) this.#delayMs = DELAY_MS;
    this.#becomeIdle();
  }

  /** Calls `act` at once, or later if the connection is part of a flood. */
  afterDelay(act: () => void): void {
    const delayMs = this.#delayMs;
    this.#delayMs = 0;
    if (delayMs) setTimeout(() => this.socket.destroyed || act(), delayMs).unref();
    else act();
  }

  /** Counts the current request against its sender's rate, or throws. */
  countRequest(identity?: Identity): void {
    if (!this.#isWithinRate(identity)) throw TOO_FAST;
  }

  /** Calls `answer` when all earlier answers have been sent. */
  inTurn(response: ServerResponse, answer: () => void): void {
    const start = () => {
      clearTimeout(this.#idleTimer);
      response.once("close", () => this.#becomeIdle());
      this.#requests++;
      this.#isCounted = false;
      // This counts a request that is turned away early, such as for a wrong token, before the next one starts.
      response.prependOnceListener("finish", () => this.#isCounted || this.#isWithinRate());
      this.afterDelay(answer);
    };
    if (response.socket) start();
    else if (++this.#waiting > LIMITS.pipelinedRequests)
      this.services.limits.drop(this, `it has sent over ${LIMITS.pipelinedRequests} requests ahead of their answers`);
    else {
      this.#waitingBytes += sizeOf(response);
      // Node flushes a response right after it has given it the socket, and would end a finished one twice.
      response.once("socket", () =>
        process.nextTick(() => {
          this.#waiting--;
          this.#waitingBytes -= sizeOf(response);
          if (!this.socket.destroyed) start();
        }),
      );
      this.noteHeld();
    }
  }

  /** Counts the connection under this role until the current answer ends. Throws if the agent is full. */
  admit(role: Role): void {
    this.services.limits.admit(this, role);
    this.role = role;
  }

  /** Stops counting the connection, because it has closed, or a WebSocket or TLS has taken the socket over. */
  release(): void {
    clearTimeout(this.#idleTimer);
    this.services.limits.remove(this);
    this.services.limits.releaseBuffers(this);
  }

  /** Call this after each write, so that unread bytes count against the limits. */
  noteHeld(): void {
    if (this.bufferedBytes()) this.services.limits.checkBuffers(this);
  }

  bufferedBytes(): number {
    return this.socket.destroyed ? 0 : this.socket.writableLength + this.bodyBytes + this.#waitingBytes;
  }

  refuse({ message }: V4l2Error): void {
    this.drop(message);
  }

  drop(reason: string): void {
    this.services.log(`dropped ${addressOf(this.socket)}: ${reason}`, UNTRUSTED);
    stopParsing(this.socket);
    this.socket.destroy();
  }

  #isWithinRate(identity?: Identity): boolean {
    this.#isCounted = true;
    const sender = identity?.name ?? `${identity?.role ?? "anonymous"} at ${addressOf(this.socket)}`;
    if (this.services.limits.rates.http.take(sender)) return true;
    const isSpared = !identity && this.#requests <= FIRST_REQUESTS;
    this.#delayMs = isSpared ? DELAY_MS : LIMITS.floodPauseMs;
    return isSpared;
  }

  #becomeIdle(): void {
    this.role = undefined;
    this.services.limits.remove(this);
    if (!this.isOwnServer || this.socket.destroyed) return;
    this.services.limits.addAnonymous(this);
    this.#idleTimer = setTimeout(() => this.socket.destroy(), LIMITS.helloMs).unref();
  }
}
