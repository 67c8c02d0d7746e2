// Reads the pictures that another program serves over HTTP, as MJPEG or as single JPEGs.
import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { quote } from "../../protocol/errors.ts";

/** A 4K JPEG takes a few megabytes. */
const MAX_PICTURE_BYTES = 16 << 20;
const MAX_HEAD_BYTES = 8192;
/** A connection that is silent for this long is made again. */
const SILENCE_MS = 10_000;

/** The server has answered with something that trying again will not cure. The message completes "It ...". */
export class NoPictures extends Error {}

/** Collects a response's bytes, and joins them only when they are needed. */
class BodyReader {
  #chunks: AsyncIterator<Buffer>;
  #held: Buffer = Buffer.alloc(0);

  constructor(response: AsyncIterable<Buffer>) {
    this.#chunks = response[Symbol.asyncIterator]();
  }

  /** Returns fewer bytes only if the response ends first. */
  async take(length: number): Promise<Buffer> {
    await this.#fill(length);
    const taken = this.#held.subarray(0, length);
    this.#held = this.#held.subarray(length);
    return taken;
  }

  /** Takes the bytes before `mark`, and drops the mark. Returns undefined if the response ends first. */
  async takeUntil(mark: string, limit: number): Promise<Buffer | undefined> {
    for (let from = 0; from <= limit; ) {
      const at = this.#held.indexOf(mark, from, "latin1");
      if (at >= 0) return (await this.take(at + mark.length)).subarray(0, at);
      const { length } = this.#held;
      from = Math.max(0, length - mark.length);
      // A long part is searched in larger steps, so that it is not copied again for every packet.
      await this.#fill(length + 1 + (length > 1 << 20 ? length >> 3 : 0));
      if (this.#held.length === length) return undefined;
    }
    throw new NoPictures("sends something that is not MJPEG");
  }

  async #fill(length: number): Promise<void> {
    const parts = [this.#held];
    for (let total = this.#held.length; total < length; ) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      parts.push(value);
      total += value.length;
    }
    if (parts.length > 1) this.#held = Buffer.concat(parts);
  }
}

const tooLarge = () => new NoPictures(`sends a picture of more than ${MAX_PICTURE_BYTES >> 20} MiB`);

/** Returns a part's headers. The boundary and any blank lines before them are skipped. */
async function readHead(reader: BodyReader): Promise<string | undefined> {
  let head = "";
  while (head.length < MAX_HEAD_BYTES) {
    const line = (await reader.takeUntil("\n", MAX_HEAD_BYTES))?.toString("latin1");
    if (line === undefined) return undefined;
    if (line.trim() === "" && head.includes(":")) return head;
    head += `${line}\n`;
  }
  throw new NoPictures("sends something that is not MJPEG");
}

async function* readParts(reader: BodyReader, boundary: string): AsyncGenerator<Buffer> {
  for (let head = await readHead(reader); head; head = await readHead(reader)) {
    const length = Number(/^content-length:\s*(\d+)/im.exec(head)?.[1] ?? Number.NaN);
    if (length > MAX_PICTURE_BYTES) throw tooLarge();
    const body = await (length >= 0 ? reader.take(length) : reader.takeUntil(`--${boundary}`, MAX_PICTURE_BYTES));
    if (!body || body.length < length) return;
    // While its camera is away, ustreamer sends a placeholder with this header.
    if (!/^x-ustreamer-online:\s*false/im.test(head)) yield body;
  }
}

/** Yields each part of an MJPEG stream, or the one picture of a JPEG address. It follows no redirect. */
export async function* fetchPictures(url: string, signal: AbortSignal): AsyncGenerator<Buffer> {
  const { get } = await (url.toLowerCase().startsWith("https:") ? import("node:https") : import("node:http"));
  const request = get(url, { agent: false, timeout: SILENCE_MS });
  const abort = () => request.destroy();
  // The waits below report a failure. Without a listener, one that comes later would end the process.
  request.on("timeout", abort).on("error", () => {});
  signal.addEventListener("abort", abort);
  try {
    const [response] = (await once(request, "response", { signal })) as [IncomingMessage];
    const { statusCode = 0, headers } = response;
    const type = headers["content-type"] ?? "";
    // A proxy answers so while the program behind it restarts.
    if (statusCode >= 500) return;
    if (statusCode >= 300 && statusCode < 400) throw new NoPictures("answers with a redirect, which is not followed");
    if (statusCode !== 200) throw new NoPictures(`answers with status ${statusCode}`);
    const reader = new BodyReader(response);
    const boundary = /^multipart\/.*?boundary="?-*([^";]+)/i.exec(type)?.[1];
    if (boundary) return yield* readParts(reader, boundary.trim());
    if (!/^image\/jpe?g\b/i.test(type)) throw new NoPictures(`sends ${quote(type)}, which is neither JPEG nor MJPEG`);
    const picture = await reader.take(MAX_PICTURE_BYTES + 1);
    if (picture.length > MAX_PICTURE_BYTES) throw tooLarge();
    if (headers["x-ustreamer-online"] !== "false") yield picture;
  } finally {
    signal.removeEventListener("abort", abort);
    abort();
  }
}
