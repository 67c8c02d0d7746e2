import { css, html, nothing, type PropertyDeclarations } from "lit";
import type { CameraState, DeviceInfo } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { define, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { advancedView } from "./advanced.ts";
import "./area.ts";
import { CameraElement } from "./camera-element.ts";
import { streamerView } from "./streamer.ts";
import "./controls.ts";
import "./format.ts";
import "./history.ts";
import "./other-queue.ts";
import "../picture/preview.ts";
import "./profiles.ts";
import "./tools.ts";

const card = (title: string, body: View) => html`
  <section part="card" class="card stack" aria-label=${title}>
    <h3>${title}</h3>
    ${body}
  </section>
`;

const folded = (title: string, body: View, open = false) => html`
  <details part="card" class="card" ?open=${open}>
    <summary>${title}</summary>
    <div class="stack">${body}</div>
  </details>
`;

function headingView({ name, label, path, simulated, sensor }: DeviceInfo): View {
  return html`
    <div class="row">
      <h2>${label ?? name}</h2>
      <span class="muted">${label ? `${name} · ` : nothing}${path}</span>
      ${sensor ? html`<span class="badge">Sensor at ${sensor.path}</span>` : nothing}
      ${simulated ? html`<span class="badge">Simulated</span>` : nothing}
    </div>
  `;
}

/** `<v4l2-panel>`: everything about one camera. */
export class PanelElement extends CameraElement {
  static override properties: PropertyDeclarations = { streamUrl: { attribute: "stream-url" }, controls: {} };
  static override styles = [
    base,
    css`
      :host { --preferred-width: 64em; }
      h2 { font-size: 1.35em; }
      details.card > div { margin: 0.5em 0; }
      /* Not a grid, in which the picture could stick only within its own row. */
      .columns {
        display: flex;
        flex-direction: column;
        gap: 0.8em;
        max-width: 46em;
      }
      .with-preview { --covered-above: 45vh; }
      v4l2-preview { display: contents; --picture-height: 30vh; }
      @container (min-width: 46em) {
        .columns.with-preview {
          --covered-above: 0;
          display: grid;
          grid-template-columns: minmax(0, 1.15fr) minmax(0, 1fr);
          align-items: start;
          max-width: none;
        }
        v4l2-preview {
          --picture-height: 55vh;
          display: flex;
          flex-direction: column;
          position: sticky;
          top: 0.8em;
          max-height: calc(100vh - 6em);
          overflow-y: auto;
        }
      }
    `,
  ];

  /** Another program's MJPEG stream of this camera, shown while the preview is off. */
  declare streamUrl?: string;
  /** The names of the controls to show, as on `<v4l2-controls>`. */
  declare controls?: string;
  /** @internal */
  protected override readonly offersUndo = true;

  /** @internal */
  protected view(state: CameraState, model: CameraModel, info: DeviceInfo): View {
    const hasPreview = info.kind === "camera" || info.sensor !== undefined;
    const { canCrop, canCompose } = state.selections;
    const preview = html`<v4l2-preview nested .model=${model} .streamUrl=${this.streamUrl}></v4l2-preview>`;
    const mode = html`
      <v4l2-format nested .model=${model}></v4l2-format>
      ${info.queues.length > 1 ? html`<v4l2-other-queue nested .model=${model}></v4l2-other-queue>` : nothing}
    `;
    const area = (target: string) => html`<v4l2-area nested target=${target} .model=${model}></v4l2-area>`;
    return html`
      ${headingView(info)} ${streamerView(state)}
      <div class="columns ${hasPreview ? "with-preview" : ""}">
        ${hasPreview ? preview : nothing}
        <div class="stack">
          ${card("Mode", mode)}
          ${canCrop ? folded("Crop", area("crop"), true) : nothing}
          ${canCompose ? folded("Compose", area("compose"), !canCrop) : nothing}
          ${card("Controls", html`<v4l2-controls nested .model=${model} .controls=${this.controls}></v4l2-controls>`)}
          ${card("Profiles", html`<v4l2-profiles nested .model=${model}></v4l2-profiles>`)}
          ${card("Share", html`<v4l2-tools nested .model=${model}></v4l2-tools>`)}
          <v4l2-history nested .model=${model}></v4l2-history>
          ${folded("Advanced", advancedView(state, model, info))}
        </div>
      </div>
    `;
  }
}

define("v4l2-panel", PanelElement);
