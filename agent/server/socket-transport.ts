import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import { LIMITS } from "../../protocol/limits.ts";
import type { Role } from "../../protocol/model/access.ts";
import type { Transport } from "../../protocol/wire/transport.ts";
import type { BufferedConnection, Limits } from "../session/limits.ts";
import { RateLimit } from "../session/rates.ts";

/** A peer that is told to close gets this long to agree. */
const CLOSE_WAIT_MS = 1000;
/** What ws needs to keep one fragment or chunk, beside its bytes. */
const PIECE_BYTES = 512;

/** The size of a client's frame with this payload, by RFC 6455. */
const frameBytes = (payload: number) => payload + (payload < 126 ? 6 : payload < 65_536 ? 8 : 14);

/** A client's WebSocket, which is dropped when it makes the agent hold too much. */
export class SocketTransport implements Transport, BufferedConnection {
  /** Set once the session exists, which needs its transport first. */
  session?: { role: Role | undefined };
  /** ws does not tell what it holds. This is what it has read, less what it has delivered. */
  #unfinishedBytes = 0;
  #unfinishedChunks = 0;
  #unansweredPing?: Buffer;
  #progress?: () => void;
  #pingRate = new RateLimit(LIMITS.callRate);

  constructor(
    private readonly socket: WebSocket,
    private readonly stream: Duplex,
    private readonly limits: Limits,
    private readonly logDrop: (reason: string) => void,
  ) {
    // This listener runs after that of ws, which has by then delivered all that the chunk completes.
    stream.on("data", ({ length }: Buffer) => {
      // After a message, ws can hold no more than the rest of its last chunk.
      const most = this.#unfinishedChunks ? Infinity : length;
      this.#unfinishedBytes = Math.min(this.#unfinishedBytes + length, most);
      this.#unfinishedChunks = this.#unfinishedBytes ? this.#unfinishedChunks + 1 : 0;
      if (this.#unfinishedBytes && !stream.destroyed) limits.checkBuffers(this);
      if (this.#unfinishedBytes > 0) this.#progress?.();
    });
    for (const event of ["message", "ping", "pong"])
      socket.on(event, ({ length }: Buffer) => (this.#unfinishedBytes -= frameBytes(length)));
    socket.on("error", ({ message }) => {
      // ws has sent a close code, but would keep its buffers for 30 s if the peer ignored it.
      logDrop(message);
      this.close();
    });
    for (const event of ["ping", "pong"])
      socket.on(event, () => this.#pingRate.take() || this.pause(LIMITS.floodPauseMs));
    socket.on("ping", (data) => this.#answerPing(data));
    socket.on("close", () => limits.releaseBuffers(this));
  }

  get role(): Role | undefined {
    return this.session?.role;
  }

  get isClosing(): boolean {
    return this.socket.readyState !== this.socket.OPEN;
  }

  send(message: Uint8Array): void {
    const { socket } = this;
    if (this.isClosing) return;
    if (socket.bufferedAmount > LIMITS.queuedOutputBytes) {
      this.limits.drop(this, `it has left ${LIMITS.queuedOutputBytes} bytes unread`);
      return;
    }
    socket.send(message);
    if (socket.bufferedAmount) this.limits.checkBuffers(this);
  }

  receive(message: (bytes: Uint8Array) => void, closed: () => void, progress?: () => void): void {
    this.#progress = progress;
    this.socket.on("close", closed).on("message", (data: Buffer) => {
      this.#unfinishedChunks = 0;
      // msgpackr tags its input with a property, which is slow on a Buffer.
      message(new Uint8Array(data.buffer, data.byteOffset, data.length));
    });
  }

  pause(ms: number): void {
    if (this.socket.isPaused) return;
    this.socket.pause();
    // The rest of the chunk is still delivered. Its refusals go out in one write, and the pause counts from then.
    this.stream.cork();
    setImmediate(() => {
      this.stream.uncork();
      setTimeout(() => this.socket.resume(), ms).unref();
    });
  }

  close(): void {
    this.socket.close();
    setTimeout(() => this.socket.terminate(), CLOSE_WAIT_MS).unref();
  }

  /** Assumes the worst: that the unfinished bytes have come in as many fragments as ws allows. */
  bufferedBytes(): number {
    const bytes = Math.max(this.#unfinishedBytes, 0);
    const fragments = Math.min(Math.floor(bytes / frameBytes(1)), LIMITS.messageFragments);
    return this.socket.bufferedAmount + bytes + (fragments + this.#unfinishedChunks) * PIECE_BYTES;
  }

  drop(reason: string): void {
    this.logDrop(reason);
    this.socket.removeAllListeners("message").terminate();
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
