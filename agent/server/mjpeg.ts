import type { ServerResponse } from "node:http";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { ViewerOptions } from "../../protocol/messages/requests.ts";
import type { Frame, StreamStatus } from "../../protocol/model/pictures.ts";
import type { Capture } from "../capture/capture.ts";
import type { Consumer } from "../capture/consumer.ts";
import { FirstFrameWait } from "../capture/first-frame.ts";
import type { Shot } from "../capture/shot.ts";
import { Thinning } from "../capture/thinning.ts";
import type { HttpConnection } from "./http-connection.ts";

const BOUNDARY = "--frame\r\n";
const CHECK_MS = 1000;
/** MJPEG can tell of a stall only by ending, which it does once restarts have not helped for this long. */
const STALL_MS = 60_000;

const parts = new WeakMap<Uint8Array, Buffer>();

/** Made once for all viewers. It ends with the boundary, because browsers show a part when they see that. */
function partOf(jpeg: Uint8Array): Buffer {
  let part = parts.get(jpeg);
  if (part) return part;
  const head = `Content-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`;
  part = Buffer.allocUnsafe(head.length + jpeg.length + 2 + BOUNDARY.length);
  part.write(head, "latin1");
  part.set(jpeg, head.length);
  part.write(`\r\n${BOUNDARY}`, head.length + jpeg.length, "latin1");
  parts.set(jpeg, part);
  return part;
}

/** Sends pictures for as long as the client reads them. While one is on its way, the next are skipped. */
export class MjpegViewer implements Consumer {
  #thinning: Thinning;
  #wait: FirstFrameWait;
  #readyAt = performance.now();
  #stalledSince?: number;
  #end = (_error?: unknown) => {};

  constructor(
    private readonly capture: Capture,
    private readonly response: ServerResponse,
    private readonly connection: HttpConnection,
    private readonly options: ViewerOptions,
  ) {
    this.#thinning = new Thinning(options.fps);
    this.#wait = new FirstFrameWait(capture, (error) => this.fail(error));
  }

  /** Ends when the client leaves, and fails when the stream does. */
  async serve(): Promise<void> {
    const checks = setInterval(() => this.#check(), CHECK_MS).unref();
    try {
      await new Promise<void>((resolve, reject) => {
        this.#end = reject;
        this.response.once("close", resolve);
        this.capture.add(this, undefined);
      });
    } finally {
      clearInterval(checks);
      this.#wait.end();
      await this.capture.remove(this);
    }
  }

  listening(): void {
    this.#wait.begin();
  }

  stateChanged({ state }: StreamStatus): void {
    this.#stalledSince = state === "stalled" ? performance.now() : undefined;
  }

  wanted({ timing }: Shot): number | undefined {
    return this.#isReady() && this.#thinning.passes(timing.takenAt) ? (this.options.width ?? Infinity) : undefined;
  }

  show({ jpeg }: Frame, { mode }: Shot): void {
    const { response } = this;
    if (!jpeg) this.fail(new V4l2Error("UNSUPPORTED", mode.noPicture ?? ""));
    if (!jpeg || response.writableEnded) return;
    if (!response.headersSent) this.#begin();
    this.#readyAt = performance.now();
    // The response would only add ticks and corking.
    response.socket?.write(partOf(jpeg));
    this.connection.noteHeld();
  }

  fail(error: unknown): void {
    this.#end(error);
  }

  #isReady(): boolean {
    return this.response.socket?.writableLength === 0;
  }

  #begin(): void {
    const { response } = this;
    this.#wait.end();
    // The stream ends with its connection, so it needs no chunks. The last header keeps nginx from gathering frames.
    response.removeHeader("transfer-encoding");
    response.writeHead(200, {
      "content-type": "multipart/x-mixed-replace; boundary=frame",
      "cache-control": "no-store",
      connection: "close",
      "x-accel-buffering": "no",
    });
    response.write(BOUNDARY);
  }

  #check(): void {
    const lasted = (since = Infinity) => performance.now() - since;
    if (this.#isReady()) this.#readyAt = performance.now();
    if (lasted(this.#readyAt) > LIMITS.idleViewerMs)
      this.fail(new V4l2Error("LIMIT", "The viewer has stopped reading."));
    if (lasted(this.#stalledSince) > STALL_MS) this.fail(new V4l2Error("TIMEOUT", "The stream has stalled."));
  }
}
