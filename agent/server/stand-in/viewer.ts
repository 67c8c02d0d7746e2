import { randomBytes } from "node:crypto";
import type { ServerResponse } from "node:http";
import { LIMITS } from "../../../protocol/limits.ts";
import { Preview } from "../../capture/preview.ts";
import type { Stream } from "../../capture/stream.ts";
import { isInternal } from "../../common/errors.ts";
import type { HttpConnection } from "../http-connection.ts";
import { Multipart } from "../multipart.ts";
import type { HeldCamera } from "./held-camera.ts";
import { placeholder } from "./placeholder.ts";
import { RateCounter } from "./rate-counter.ts";

/** Front ends and recorders give up after some seconds of silence. */
const FILLER_MS = 1000;

export const timestamp = (): string => (Date.now() / 1000).toFixed(6);
export const MULTIPART = new Multipart("boundarydonotcross", () => `X-Timestamp: ${timestamp()}\r\n`);

/** One client of the stand-in's stream. It stays connected, whatever happens to the camera. */
export class Viewer {
  readonly id = randomBytes(8).toString("hex");
  readonly sent = new RateCounter();

  constructor(
    private readonly camera: HeldCamera,
    private readonly response: ServerResponse,
    private readonly connection: HttpConnection,
  ) {}

  /** Resolves when the client has left. */
  async serve(): Promise<void> {
    const { camera, response } = this;
    // A placeholder needs the camera's size.
    if (!camera.stream?.isLive) await camera.readMode();
    while (!response.destroyed) {
      if (camera.stream)
        await this.#follow(camera.stream).catch((error) => {
          // The held camera gets the same failure, and logs it.
          if (isInternal(error)) throw error;
        });
      if (response.destroyed) return;
      await this.#sendPlaceholder();
      await camera.nextHold(FILLER_MS);
    }
  }

  /** Sends the stream's pictures until it fails or the client leaves. */
  async #follow(stream: Stream): Promise<void> {
    const { response } = this;
    let isOver = false;
    // The preview closes itself when the client has stopped reading.
    const preview = new Preview(stream, { client: undefined, onClose: () => isOver || response.destroy() }).start();
    const close = () => void preview.close();
    response.once("close", close);
    try {
      let last: Uint8Array | null = null;
      while (!response.destroyed) {
        const frame = await preview.next({});
        const { state } = stream.status;
        if (frame) last = frame.jpeg;
        else if (state === "stalled" || state === "no-signal") last = null;
        // With no new frame, a camera that is only slow, or is changing its mode, has its last picture repeated.
        if (last) await this.#send(last);
        else if (frame || state !== "starting") await this.#sendPlaceholder();
        // A format that has no pictures would otherwise get a placeholder for each frame.
        if (frame && !last) await this.camera.nextHold(FILLER_MS);
      }
    } finally {
      isOver = true;
      response.off("close", close);
      await preview.close();
    }
  }

  #send(jpeg: Uint8Array): Promise<unknown> {
    this.sent.count();
    return MULTIPART.writePart(this.response, jpeg, this.connection);
  }

  async #sendPlaceholder(): Promise<void> {
    const jpeg = await placeholder(this.camera.size);
    const unread = setTimeout(() => this.response.destroy(), LIMITS.idleViewerMs);
    await this.#send(jpeg);
    clearTimeout(unread);
  }
}
