import { randomBytes } from "node:crypto";
import type { ServerResponse } from "node:http";
import type { Stream } from "../../capture/stream.ts";
import { isInternal } from "../../common/errors.ts";
import { Backlog } from "../backlog.ts";
import type { HttpConnection } from "../http-connection.ts";
import { Multipart } from "../multipart.ts";
import { PushedPreview } from "../pushed-preview.ts";
import type { HeldCamera } from "./held-camera.ts";
import { placeholder } from "./placeholder.ts";
import { RateCounter } from "./rate-counter.ts";

/** Front ends and recorders give up after some seconds of silence. */
const FILLER_MS = 1000;

/** Seconds since 1970, with six decimals. Small integers are much quicker to format than a fraction. */
export function timestamp(): string {
  const now = Date.now();
  return `${Math.floor(now / 1000)}.${`${1000 + (now % 1000)}`.slice(1)}000`;
}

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
  #follow(stream: Stream): Promise<void> {
    let last: Uint8Array | null = null;
    let quietSeconds = 0;
    return new PushedPreview(
      stream,
      this.response,
      {},
      {
        onFrame: ({ jpeg }) => {
          last = jpeg;
          if (!jpeg) return;
          quietSeconds = 0;
          this.#send(jpeg);
        },
        onTick: () => {
          if (++quietSeconds < 2) return;
          const { state } = stream.status;
          if (state === "stalled" || state === "no-signal") last = null;
          // A camera that is only slow, or is changing its mode, has its last picture repeated.
          if (last) this.#sendFiller(last);
          else if (state !== "starting") this.#sendPlaceholder().catch(() => this.response.destroy());
        },
      },
    ).run();
  }

  #send(jpeg: Uint8Array): void {
    this.sent.count();
    MULTIPART.writePart(this.response, jpeg, this.connection);
  }

  #sendFiller(jpeg: Uint8Array): void {
    if (!new Backlog(this.response.socket).update().isBehind) this.#send(jpeg);
  }

  async #sendPlaceholder(): Promise<void> {
    this.#sendFiller(await placeholder(this.camera.size));
  }
}
