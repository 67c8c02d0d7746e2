import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import { LIMITS } from "../../protocol/limits.ts";
import type { Transport } from "../../protocol/wire/transport.ts";
import type { Backlog, BufferHolder } from "../session/backlog.ts";

/** A peer that is told to close gets this long to agree. */
const CLOSE_WAIT_MS = 1000;

/** A client's WebSocket, which is dropped when it makes the agent hold too much. */
export class SocketTransport implements Transport, BufferHolder {
  isOwners = () => false;
  #unfinishedBytes = 0;

  constructor(
    private readonly socket: WebSocket,
    stream: Duplex,
    private readonly backlog: Backlog,
    private readonly dropped: (why: string) => void,
  ) {
    // Before ws reads the chunk, so that a message which it completes clears the count.
    stream.prependListener("data", ({ length }: Buffer) => {
      this.#unfinishedBytes = Math.min(this.#unfinishedBytes + length, LIMITS.requestBytes);
      if (this.#unfinishedBytes > LIMITS.helloBytes) backlog.note(this);
    });
    // ws has already told the peer, with a close code.
    socket.on("error", ({ message }) => dropped(message));
    socket.on("ping", (data) => socket.bufferedAmount < LIMITS.helloBytes && socket.pong(data));
    socket.on("close", () => backlog.forget(this));
  }

  send(message: Uint8Array): void {
    const { socket } = this;
    if (socket.readyState !== socket.OPEN) return;
    if (socket.bufferedAmount > LIMITS.queuedOutputBytes) {
      this.drop(`it has left ${LIMITS.queuedOutputBytes} bytes unread`);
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
    return this.socket.bufferedAmount + this.#unfinishedBytes;
  }

  drop(why: string): void {
    this.dropped(why);
    this.socket.terminate();
  }
}
