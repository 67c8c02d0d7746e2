import type { Transport } from "../wire/transport.ts";

/** A frame is one of these, a 24-bit counter, and a payload. */
export const FrameKind = { open: 1, accept: 2, part: 3, last: 4, ping: 5, pong: 6, close: 7 } as const;

const DEFAULT_MAX_PAYLOAD = 1 << 20;
const HEADER_BYTES = 4;
const COUNTER_MASK = 0xff_ffff;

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
  ended(): void;
}

/**
 * A transport over NATS, which delivers at most once. A gap in the counters ends it, as a broken socket would, so
 * nothing is ever resent and no write can run twice.
 */
export class Channel implements Transport {
  #sent = 0;
  #received = 0;
  #parts: Uint8Array[] = [];
  #partBytes = 0;
  #silentBeats = 0;
  #open = true;
  #message = (_: Uint8Array) => {};
  #closed = () => {};

  constructor(private readonly options: ChannelOptions) {}

  /** The bytes received so far of an incomplete message. */
  get unfinishedBytes(): number {
    return this.#partBytes;
  }

  receive(message: (message: Uint8Array) => void, closed: () => void): void {
    [this.#message, this.#closed] = [message, closed];
    if (!this.#open) queueMicrotask(closed);
  }

  send(message: Uint8Array): void {
    const room = (this.options.maxPayload() ?? DEFAULT_MAX_PAYLOAD) - HEADER_BYTES;
    let at = 0;
    for (; message.length - at > room; at += room) this.#publish(FrameKind.part, message.subarray(at, at + room));
    this.#publish(FrameKind.last, message.subarray(at));
  }

  close(): void {
    this.#publish(FrameKind.close);
    this.drop();
  }

  /** Ends it without telling the peer. */
  drop(): void {
    if (!this.#open) return;
    this.#open = false;
    [this.#parts, this.#partBytes] = [[], 0];
    this.options.ended();
    queueMicrotask(this.#closed);
  }

  /** Called every BEAT_MS. Closes the channel if the peer has been silent for too long. */
  beat(pings: boolean): void {
    if (++this.#silentBeats > MAX_MISSED_BEATS) this.close();
    else if (pings) this.#publish(FrameKind.ping);
  }

  deliver(frame: Uint8Array): void {
    const [kind, high = 0, middle = 0, low = 0] = frame;
    this.#silentBeats = 0;
    this.#received = (this.#received + 1) & COUNTER_MASK;
    if (kind === FrameKind.close) this.drop();
    else if (((high << 16) | (middle << 8) | low) !== this.#received) this.close();
    else if (kind === FrameKind.ping) this.#publish(FrameKind.pong);
    else if (kind === FrameKind.part || kind === FrameKind.last) {
      this.#reassemble(
        new Uint8Array(frame.buffer, frame.byteOffset, frame.length).subarray(HEADER_BYTES),
        kind === FrameKind.last,
      );
    }
  }

  #reassemble(part: Uint8Array, isLast: boolean): void {
    // Each part counts for at least a kilobyte, which bounds their number too.
    this.#partBytes += isLast ? part.length : Math.max(part.length, 1024);
    this.#parts.push(part);
    if (this.#partBytes > this.options.maxMessage()) this.close();
    else if (isLast) {
      const parts = this.#parts;
      [this.#parts, this.#partBytes] = [[], 0];
      this.#message(parts.length === 1 ? part : joined(parts));
    }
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

function joined(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
