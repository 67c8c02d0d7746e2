import { css, html, nothing, type PropertyDeclarations } from "lit";
import type { CameraState, DeviceInfo, StreamStatus } from "../../index.ts";
import { CameraElement } from "../elements/camera-element.ts";
import { deviceValue } from "../inputs/device-value.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { ModelSubscription } from "../models/model.ts";
import { turnedRight } from "../models/orientation.ts";
import { PreviewModel } from "../models/preview-model.ts";
import { remembered } from "../models/remembered.ts";
import { button, define, fpsText, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { OtherStream } from "./other-stream.ts";
import { rateStyles, ratesView } from "./rates.ts";
import { Screen } from "./screen.ts";
import { screenStyles } from "./screen-styles.ts";
import { statisticsStyles } from "./statistics.ts";
import { saveStill } from "./still.ts";

const NO_PICTURE = "That address gives no picture. It must be a JPEG or an MJPEG stream.";

const AGE_CHECK_MS = 500;

function ageText(ms: number): string {
  const seconds = Math.round(ms / 1000);
  return `No new picture for ${seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`}`;
}

/** The camera's rate beside the one that reaches this page. */
function linkView({ history, frame, arrivals: { fps } }: PreviewModel): View {
  const camera = history.at(-1)?.fps;
  if (!camera || !fps || !frame?.hasPicture) return nothing;
  const rounded = (rate: number) => fpsText(rate < 3 ? Number(rate.toPrecision(2)) : Math.round(rate));
  return html`<p class="muted">Camera ${rounded(camera)} fps; your link ${rounded(fps)} fps at ${frame.width} wide</p>`;
}

function orientationView(model: CameraModel): View {
  const { orientation } = model;
  const mirror = () => model.orient({ ...orientation, mirror: !orientation.mirror });
  return html`
    <div class="row">
      ${button("Rotate view", () => model.orient(turnedRight(orientation)))}
      <span class="chips">
        <button part="button" aria-pressed=${orientation.mirror} @click=${mirror}>Mirror view</button>
      </span>
    </div>
    ${noticeView(model.notices.get("orientation"))}
  `;
}

function caption({ wanted, frame, cameraModel }: PreviewModel, streamer: string): string {
  if (frame)
    return frame.hasPicture ? "" : `There is no picture for ${frame.format.trim()}. The rate is still measured.`;
  if (wanted) return cameraModel.available ? "Waiting for the first frame…" : "Waiting for the camera…";
  return streamer
    ? `The preview is off. Start it to see the picture of ${streamer}.`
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
function streamView(stream: StreamStatus, { wanted: isOurs, frame, overdueSince }: PreviewModel): View {
  if (stream.state === "idle") return nothing;
  if (overdueSince && /running|settling/.test(stream.state))
    return html`<span class="badge">Waiting for a picture</span>`;
  // The "running" state can arrive before the first picture does.
  const state = stream.state === "running" && isOurs && !frame ? "starting" : stream.state;
  const own = `${isOurs ? "" : "The agent streams for another viewer. "}Other programs cannot stream now.`;
  return html`
    <span class="badge ${state === "running" ? "live" : ""}">${STATE_LABELS[state] ?? state}</span>
    <span class="muted">${stream.source ? `The picture comes from ${stream.source}.` : own}</span>
  `;
}

/** `<v4l2-preview>`: the live picture and the measured rate, behind a switch. */
export class PreviewElement extends CameraElement {
  static override properties: PropertyDeclarations = { streamUrl: { attribute: "stream-url" } };
  static override styles = [
    base,
    screenStyles,
    statisticsStyles,
    rateStyles,
    css`
      :host { --preferred-width: 36em; }
      .live { color: var(--danger); }
      .viewer.card { padding: 0.5em; }
      .viewer.card.showing:not(:fullscreen, :popover-open) {
        position: sticky;
        top: 0;
        z-index: 1;
      }
    `,
  ];

  /** Another program's MJPEG stream of this camera, shown while the preview is off. */
  declare streamUrl?: string;
  #ageTimer?: ReturnType<typeof setInterval>;
  #preview?: PreviewModel;
  #screen = new Screen(this, () => this.#preview?.resize());
  #other = new OtherStream(() => this.requestUpdate());
  /** The URL that the user typed, and the `streamUrl` that it overrides. */
  #typed?: { url: string; replaces?: string };

  constructor() {
    super();
    new ModelSubscription(this, () => this.#previewModel());
  }

  #previewModel(): PreviewModel {
    if (this.#preview?.cameraModel !== this.cameraModel)
      [this.#preview, this.#typed] = [new PreviewModel(this.cameraModel, this.#screen), undefined];
    return this.#preview;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    // No event says that pictures have stopped, so their age is looked at regularly.
    this.#ageTimer = setInterval(
      () => (this.#preview?.frame ?? this.#other.image) && this.requestUpdate(),
      AGE_CHECK_MS,
    );
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    clearInterval(this.#ageTimer);
    this.#other.follow("");
  }

  #screenView(preview: PreviewModel, name: string, streamer: string): View {
    const [model, other] = [preview.cameraModel, this.#other];
    const { image } = other;
    if (image) image.alt = `Another program's stream of ${name}`;
    const isOurs = preview.frame?.hasPicture === true;
    const content = html`
      <canvas role="img" aria-label="Live picture from ${name}" ?hidden=${!isOurs}></canvas>
      ${image ?? html`<p role="status">${caption(preview, streamer)}</p>`}
    `;
    const lastAt = isOurs ? preview.overdueSince : other.stoppedAt;
    const canSave = model.available && (!image || other.isReadable);
    const save = () => model.act("still", (camera) => saveStill(camera, model.orientation, image));
    const showing = {
      hasPicture: isOurs || image !== undefined,
      isReadable: isOurs ? lastAt === undefined : other.isReadable,
      overdue: lastAt === undefined ? undefined : ageText(performance.now() - lastAt),
      orientation: model.orientation,
      saveStill: canSave ? save : undefined,
    };
    return this.#screen.view(content, showing, this.nested === true);
  }

  #addressView(url: string, storageKey: string, streamer: string): View {
    const setUrl = (event: Event) => {
      this.#typed = { url: remembered(storageKey, inputOf(event).value.trim()), replaces: this.streamUrl };
      this.requestUpdate();
    };
    return html`
      <label class="field">
        <span part="label">Show ${streamer ? `the stream of ${streamer}` : "another program's stream"} instead</span>
        <input part="input" type="url" placeholder="http://host:8080/stream" ${deviceValue(url)} @change=${setUrl}>
      </label>
      ${noticeView(this.#other.hasFailed ? { kind: "error", text: NO_PICTURE } : undefined)}
    `;
  }

  /** @internal */
  protected view(state: CameraState, model: CameraModel, { id, name }: DeviceInfo): View {
    const preview = this.#previewModel();
    const { wanted, error } = preview;
    const storageKey = `stream ${model.hostModel.host?.name} ${id}`;
    const streamer = state.streamer?.command ?? "";
    const typed = this.#typed?.replaces === this.streamUrl ? this.#typed?.url : undefined;
    const url = typed ?? this.streamUrl ?? remembered(storageKey);
    this.#other.follow(wanted || !this.isConnected ? "" : url);
    // Older agents do not report it.
    const stream = state.stream ?? { state: preview.frame ? "running" : "idle" };
    const isFrozen = stream.state === "stalled" || stream.state === "no-signal";
    const isLive = !isFrozen && preview.overdueSince === undefined;
    const toggle = button(wanted ? "Stop preview" : "Start preview", () => preview.toggle(), {
      look: wanted ? undefined : "primary",
      disabled: !model.available && !wanted,
    });
    const offersAddress = !wanted && (url || error?.code === "BUSY");
    return html`
      ${this.#screenView(preview, name, streamer)}
      <div part=${this.nested ? "card" : nothing} class="stack ${this.nested ? "card" : ""}">
        <div class="row">${toggle} ${streamView(stream, preview)}</div>
        ${noticeView(isFrozen ? { kind: "error", text: stream.reason ?? "" } : undefined)}
        ${noticeView(error && { kind: "error", text: error.message })} ${noticeView(model.notices.get("still"))}
        ${offersAddress ? this.#addressView(url, storageKey, streamer) : nothing}
        ${isLive ? linkView(preview) : nothing} ${ratesView(model, isLive ? preview.history : [])}
        ${preview.frame?.hasPicture || this.#other.image ? orientationView(model) : nothing}
      </div>
    `;
  }
}

define("v4l2-preview", PreviewElement);
