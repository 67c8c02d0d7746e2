import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { LIMITS } from "../../protocol/limits.ts";
import { UNTRUSTED } from "../common/log.ts";
import type { BufferHolder } from "../session/backlog.ts";
import type { Services } from "../session/services.ts";
import { stopParsing } from "./parser.ts";

/** A waiting request with as much text as Node takes, and a place for each header's name and value. */
const weightOf = ({ req }: ServerResponse) => (20 << 10) + 64 * req.rawHeaders.length;

const connections = new WeakMap<Socket, HttpConnection>();

/** One HTTP connection's requests. Node passes them all on at once, and would keep every answer that is not read. */
export class HttpConnection implements BufferHolder {
  /** Set while a request that has shown the main token is answered. */
  hasMainToken = false;
  /** What has come of the bodies of the requests that are not answered yet. */
  bodyBytes = 0;
  #waiting = 0;
  #waitingBytes = 0;

  static of(socket: Socket, services: Services): HttpConnection {
    const connection = connections.get(socket) ?? new HttpConnection(socket, services);
    connections.set(socket, connection);
    return connection;
  }

  private constructor(
    private readonly socket: Socket,
    private readonly services: Services,
  ) {
    socket.once("close", () => services.backlog.forget(this));
  }

  /** Calls `answer` when all earlier answers have been sent. */
  inTurn(response: ServerResponse, answer: () => void): void {
    if (response.socket) answer();
    else if (++this.#waiting > LIMITS.pipelinedRequests)
      this.services.backlog.drop(this, `it has sent over ${LIMITS.pipelinedRequests} requests ahead of their answers`);
    else {
      this.#waitingBytes += weightOf(response);
      // Node flushes a response right after it has given it the socket, and would end a finished one twice.
      response.once("socket", () =>
        process.nextTick(() => {
          this.#waiting--;
          this.#waitingBytes -= weightOf(response);
          if (!this.socket.destroyed) answer();
        }),
      );
      this.noteHeld();
    }
  }

  /** For after each write. */
  noteHeld(): void {
    if (this.heldBytes()) this.services.backlog.note(this);
  }

  heldBytes(): number {
    return this.socket.destroyed ? 0 : this.socket.writableLength + this.bodyBytes + this.#waitingBytes;
  }

  isOwners(): boolean {
    return this.hasMainToken;
  }

  drop(why: string): void {
    this.services.log(`dropped ${this.socket.remoteAddress ?? "a local socket"}: ${why}`, UNTRUSTED);
    stopParsing(this.socket);
    this.socket.destroy();
  }
}
