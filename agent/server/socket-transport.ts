import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import { LIMITS } from "../../protocol/limits.ts";
import type { Transport } from "../../protocol/wire/transport.ts";
import type { Backlog, BufferHolder } from "../session/backlog.ts";
import { countPieces, discardPieces, PIECE_BYTES } from "./ws-receiver.ts";

/** A peer that is told to close gets this long to agree. */
const CLOSE_WAIT_MS = 1000;

/** A client's WebSocket, which is dropped when it makes the agent hold too much. */
export class SocketTransport implements Transport, BufferHolder {
  isOwners = () => false;
  /** Of all chunks since the last message, as a piece can keep its whole chunk alive. */
  #unfinishedBytes = 0;
  #pieces = 0;
  #unansweredPing?: Buffer;

  constructor(
    private readonly socket: WebSocket,
    stream: Duplex,
    private readonly backlog: Backlog,
    private readonly dropped: (why: string) => void,
  ) {
    // After ws has read the chunk.
    stream.on("data", ({ length }: Buffer) => {
      this.#pieces = countPieces(socket);
      this.#unfinishedBytes = this.#pieces ? this.#unfinishedBytes + length : 0;
      if (this.#pieces && !stream.destroyed) backlog.note(this);
    });
    // ws has already told the peer, with a close code.
    socket.on("error", ({ message }) => dropped(message));
    socket.on("ping", (data) => this.#answerPing(data));
    socket.on("close", () => backlog.forget(this));
  }

  send(message: Uint8Array): void {
    const { socket } = this;
    if (socket.readyState !== socket.OPEN) return;
    if (socket.bufferedAmount > LIMITS.queuedOutputBytes) {
      this.backlog.drop(this, `it has left ${LIMITS.queuedOutputBytes} bytes unread`);
      return;
    }
    socket.send(message);
    if (socket.bufferedAmount) this.backlog.note(this);
  }

  receive(message: (bytes: Uint8Array) => void, closed: () => void): void {
    this.socket.on("close", closed).on("message", (data: Buffer) => {
      this.#unfinishedBytes = 0;
      // msgpackr tags its input with a property, which is slow on a Buffer.
      message(new Uint8Array(data.buffer, data.byteOffset, data.length));
    });
  }

  close(): void {
    this.socket.close();
    setTimeout(() => this.socket.terminate(), CLOSE_WAIT_MS).unref();
  }

  heldBytes(): number {
    return this.socket.bufferedAmount + this.#unfinishedBytes + this.#pieces * PIECE_BYTES;
  }

  drop(why: string): void {
    this.dropped(why);
    this.socket.terminate();
    discardPieces(this.socket);
  }

  /** Of the pings in one chunk only the last is answered, as RFC 6455 allows. */
  #answerPing(data: Buffer): void {
    if (!this.#unansweredPing)
      process.nextTick(() => {
        if (this.socket.bufferedAmount < LIMITS.helloBytes) this.socket.pong(this.#unansweredPing);
        this.#unansweredPing = undefined;
      });
    this.#unansweredPing = data;
  }
}
