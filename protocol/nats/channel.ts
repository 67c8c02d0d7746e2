import { MessageParts } from "../wire/parts.ts";
import type { Transport } from "../wire/transport.ts";
import { SendWindow } from "./send-window.ts";

/** A frame is one of these, a 24-bit counter, and a payload. */
export const FrameKind = { open: 1, accept: 2, part: 3, last: 4, ping: 5, pong: 6, close: 7 } as const;

const DEFAULT_MAX_PAYLOAD = 1 << 20;
const HEADER_BYTES = 4;
const COUNTER_MASK = 0xff_ffff;
/** Waiting messages still go out at a close if they are this small, since the last may give the reason. */
const CLOSING_BYTES = 64 << 10;

/** The agent pings this often. Either end gives up on a peer that misses three. */
export const BEAT_MS = 5000;
const MAX_MISSED_BEATS = 3;

export function frameOf(kind: number, counter = 0, payload: Uint8Array = new Uint8Array()): Uint8Array {
  const frame = new Uint8Array(HEADER_BYTES + payload.length);
  frame.set([kind, counter >> 16, counter >> 8, counter]);
  frame.set(payload, HEADER_BYTES);
  return frame;
}

export interface ChannelOptions {
  publish(frame: Uint8Array): void;
  /** The server's size limit for one message, once it is known. */
  maxPayload(): number | undefined;
  /** The size limit for a message that is reassembled from parts. */
  maxMessage(): number;
  /** Called when a message has to wait for the link. */
  queued?(): void;
  ended(): void;
}

/**
 * A transport over NATS, which delivers at most once. A gap in the counters ends it, as a broken socket would, so
 * nothing is ever resent and no write can run twice.
 */
export class Channel implements Transport {
  readonly reportsProgress = true;
  #window = new SendWindow();
  #queue: Uint8Array[] = [];
  #queuedBytes = 0;
  #sent = 0;
  #received = 0;
  #parts = new MessageParts();
  #silentBeats = 0;
  #open = true;
  #message = (_: Uint8Array) => {};
  #closed = () => {};
  #progress?: () => void;

  constructor(private readonly options: ChannelOptions) {}

  /** The bytes received so far of an incomplete message. */
  get unfinishedBytes(): number {
    return this.#parts.bytes;
  }

  /** The bytes that wait for the link. */
  get queuedBytes(): number {
    return this.#queuedBytes;
  }

  receive(message: (message: Uint8Array) => void, closed: () => void, progress?: () => void): void {
    [this.#message, this.#closed, this.#progress] = [message, closed, progress];
    if (!this.#open) queueMicrotask(closed);
  }

  send(message: Uint8Array): void {
    if (!this.#open) return;
    this.#queue.push(message);
    this.#queuedBytes += message.length;
    this.#sendQueued();
    if (this.#queuedBytes) this.options.queued?.();
  }

  close(): void {
    if (this.#queuedBytes <= CLOSING_BYTES) while (this.#queue[0]) this.#sendPartOf(this.#queue[0]);
    this.#publish(FrameKind.close);
    this.drop();
  }

  /** Ends it without telling the peer. */
  drop(): void {
    if (!this.#open) return;
    this.#open = false;
    this.#parts = new MessageParts();
    [this.#queue, this.#queuedBytes] = [[], 0];
    this.options.ended();
    queueMicrotask(this.#closed);
  }

  /** Called every BEAT_MS. Closes the channel if the peer has been silent for too long. */
  beat(pings: boolean): void {
    if (++this.#silentBeats > MAX_MISSED_BEATS) this.close();
    else if (pings) this.#ping();
  }

  deliver(frame: Uint8Array): void {
    if (!this.#open) return;
    const [kind, high = 0, middle = 0, low = 0] = frame;
    this.#silentBeats = 0;
    this.#progress?.();
    this.#received = (this.#received + 1) & COUNTER_MASK;
    if (kind === FrameKind.close) this.drop();
    else if (((high << 16) | (middle << 8) | low) !== this.#received) this.close();
    else if (kind === FrameKind.ping) this.#publish(FrameKind.pong);
    else if (kind === FrameKind.pong) {
      this.#window.answered();
      this.#sendQueued();
    } else if (kind === FrameKind.part || kind === FrameKind.last) {
      this.#reassemble(
        new Uint8Array(frame.buffer, frame.byteOffset, frame.length).subarray(HEADER_BYTES),
        kind === FrameKind.last,
      );
    }
  }

  #sendQueued(): void {
    for (;;) {
      if (this.#window.needsPing) this.#ping();
      if (!this.#queue[0] || this.#window.isFull) return;
      this.#sendPartOf(this.#queue[0]);
    }
  }

  /** @param message The first in the queue. */
  #sendPartOf(message: Uint8Array): void {
    const room = Math.min((this.options.maxPayload() ?? DEFAULT_MAX_PAYLOAD) - HEADER_BYTES, this.#window.partBytes);
    const isLast = message.length <= room;
    const part = isLast ? message : message.subarray(0, room);
    if (isLast) this.#queue.shift();
    else this.#queue[0] = message.subarray(room);
    this.#queuedBytes -= part.length;
    this.#window.sent(part.length);
    this.#publish(isLast ? FrameKind.last : FrameKind.part, part);
  }

  #ping(): void {
    this.#window.pinged();
    this.#publish(FrameKind.ping);
  }

  #reassemble(part: Uint8Array, isLast: boolean): void {
    const whole = this.#parts.add(part, isLast);
    if ((whole?.length ?? this.#parts.bytes) > this.options.maxMessage()) this.close();
    else if (whole) this.#message(whole);
  }

  #publish(kind: number, payload?: Uint8Array): void {
    if (!this.#open) return;
    this.#sent = (this.#sent + 1) & COUNTER_MASK;
    try {
      this.options.publish(frameOf(kind, this.#sent, payload));
    } catch {
      // The NATS connection has closed, or is too far behind.
      this.drop();
    }
  }
}
