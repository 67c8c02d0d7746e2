import { css, html, nothing, type PropertyDeclarations } from "lit";
import type { CameraState, DeviceInfo, StreamStatus } from "../../index.ts";
import { deviceValue } from "../device-value.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { Follower } from "../models/model.ts";
import { PreviewModel } from "../models/preview-model.ts";
import { remembered } from "../models/remembered.ts";
import { define, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { CameraElement } from "./camera-element.ts";
import { rateStyles, ratesView } from "./rates.ts";

function caption({ wanted, frame, cameraModel }: PreviewModel, holders: string): string {
  if (frame)
    return frame.hasPicture ? "" : `There is no picture for ${frame.format.trim()}. The rate is still measured.`;
  if (wanted) return cameraModel.available ? "Waiting for the first frame…" : "Waiting for the camera…";
  return holders
    ? `${holders} is streaming from this camera. Its controls still work.`
    : "The preview is off. While it is on, other programs cannot stream from this camera.";
}

const STATE_LABELS: Record<string, string> = {
  starting: "Starting",
  settling: "Settling",
  running: "● Live",
  stalled: "Stalled",
  "no-signal": "No signal",
  paused: "Paused",
};

/** The agent's stream, which other clients may have started. */
function streamView(stream: StreamStatus, { wanted: isOurs, frame }: PreviewModel): View {
  if (stream.state === "idle") return nothing;
  // The news that it runs can come before its first picture.
  const state = stream.state === "running" && isOurs && !frame ? "starting" : stream.state;
  return html`<span class="badge ${state === "running" ? "live" : ""}">${STATE_LABELS[state] ?? state}</span>
    <span class="muted">${isOurs ? "" : "The agent streams for another viewer. "}Other programs cannot stream now.</span>`;
}

/** `<v4l2-preview>`: the live picture and the measured rate, behind a switch. */
export class PreviewElement extends CameraElement {
  static override properties: PropertyDeclarations = { streamUrl: { attribute: "stream-url" } };
  static override styles = [
    base,
    rateStyles,
    css`
      .screen { position: relative; display: grid; place-items: center; aspect-ratio: 16 / 9; overflow: hidden; border-radius: calc(var(--radius) * 0.7); background: #0b0d11; color: #c3c9d6; }
      .screen p { max-width: 26em; padding: 1em; text-align: center; }
      canvas, img { position: absolute; width: 100%; height: 100%; object-fit: contain; }
      .frozen { opacity: 0.35; }
      .live { color: var(--danger); }
    `,
  ];

  /** Another program's MJPEG stream of this camera, shown while the preview is off. */
  declare streamUrl?: string;
  #preview?: PreviewModel;
  #typedUrl?: string;
  #brokenUrl?: string;

  constructor() {
    super();
    new Follower(this, () => this.#previewModel());
  }

  #previewModel(): PreviewModel {
    if (this.#preview?.cameraModel !== this.cameraModel) {
      // A picture a little narrower than its box looks the same, and halving saves three quarters of the work.
      const width = () => Math.max(160, Math.round(this.clientWidth * devicePixelRatio * 0.8));
      this.#preview = new PreviewModel(this.cameraModel, { width, draw: (jpeg) => this.#draw(jpeg) });
      this.#typedUrl = undefined;
    }
    return this.#preview;
  }

  async #draw(jpeg: Uint8Array): Promise<void> {
    // A damaged frame is skipped.
    const picture = await createImageBitmap(new Blob([jpeg as Uint8Array<ArrayBuffer>])).catch(() => undefined);
    const canvas = this.renderRoot.querySelector("canvas");
    if (!picture || !canvas) return;
    if (canvas.width !== picture.width || canvas.height !== picture.height)
      Object.assign(canvas, { width: picture.width, height: picture.height });
    canvas.getContext("2d")?.drawImage(picture, 0, 0);
    picture.close();
  }

  /** @internal */
  protected view(state: CameraState, model: CameraModel, { id, name }: DeviceInfo): View {
    const preview = this.#previewModel();
    const noteName = `stream ${model.hostModel.host?.name} ${id}`;
    const holders = model.holders
      .filter(({ streaming }) => streaming)
      .map(({ command, pid }) => `${command} (pid ${pid})`)
      .join(", ");
    const url = this.#typedUrl ?? this.streamUrl ?? remembered(noteName);
    const showsOther = url !== "" && url !== this.#brokenUrl && !preview.wanted;
    // Older agents do not report it.
    const stream = state.stream ?? { state: preview.frame ? "running" : "idle" };
    const isFrozen = stream.state === "stalled" || stream.state === "no-signal";
    const setUrl = (event: Event) => {
      [this.#typedUrl, this.#brokenUrl] = [remembered(noteName, inputOf(event).value.trim()), undefined];
      this.requestUpdate();
    };
    const broken = () => {
      this.#brokenUrl = url;
      this.requestUpdate();
    };
    return html`<div class="screen">
        <canvas class=${isFrozen ? "frozen" : ""} role="img" aria-label="Live picture from ${name}" ?hidden=${!preview.frame?.hasPicture}></canvas>
        ${showsOther ? html`<img alt="Another program's stream of ${name}" src=${url} referrerpolicy="no-referrer" @error=${broken}>` : html`<p role="status">${caption(preview, holders)}</p>`}
      </div>
      <div class="row">
        <button class=${preview.wanted ? "" : "primary"} ?disabled=${!model.available && !preview.wanted} @click=${() => preview.toggle()}>${preview.wanted ? "Stop preview" : "Start preview"}</button>
        ${streamView(stream, preview)}
      </div>
      ${noticeView(isFrozen ? { kind: "error", text: stream.reason ?? "" } : undefined)}
      ${noticeView(preview.error && { kind: "error", text: preview.error.message })}
      ${
        !preview.wanted && (holders || url || preview.error?.code === "BUSY")
          ? html`<label class="field"><span>Show ${holders ? `the stream of ${holders}` : "another program's stream"} instead</span>
              <input type="url" placeholder="http://host:8080/stream" ${deviceValue(url)} @change=${setUrl}></label>
              ${noticeView(url === this.#brokenUrl ? { kind: "error", text: "That address gives no picture. It must be a JPEG or an MJPEG stream." } : undefined)}`
          : nothing
      }
      ${ratesView(model, isFrozen ? [] : preview.history)}`;
  }
}

define("v4l2-preview", PreviewElement);
