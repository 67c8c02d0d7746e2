import { encodeMessage } from "./msgpack.ts";

/** One part arrives well within a client's patience on a link of 30 kbit/s. */
const PART_BYTES = 16 << 10;

/** Sends a large message as several, because a browser shows nothing of a WebSocket message until it is whole. */
export function sendInParts(message: Uint8Array, send: (message: Uint8Array) => void): void {
  if (message.length <= PART_BYTES) send(message);
  else
    for (let at = 0; at < message.length; at += PART_BYTES)
      send(encodeMessage({ part: message.subarray(at, at + PART_BYTES), more: at + PART_BYTES < message.length }));
}

/** Puts a message together from its parts. */
export class MessageParts {
  #parts: Uint8Array[] = [];
  #bytes = 0;

  /** Each part counts for at least a kilobyte, which bounds their number too. */
  get bytes(): number {
    return this.#bytes;
  }

  /** Returns the message after its last part. The caller limits `bytes`, and the length of the result. */
  add(part: Uint8Array, isLast: boolean): Uint8Array | undefined {
    if (isLast && this.#parts.length === 0) return part;
    this.#bytes += Math.max(part.length, 1024);
    this.#parts.push(part);
    if (!isLast) return undefined;
    const whole = new Uint8Array(this.#parts.reduce((sum, { length }) => sum + length, 0));
    let at = 0;
    for (const each of this.#parts) {
      whole.set(each, at);
      at += each.length;
    }
    [this.#parts, this.#bytes] = [[], 0];
    return whole;
  }
}
