import { css, html, nothing, type PropertyDeclarations } from "lit";
import type { CameraState, DeviceInfo } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { define, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { advancedView } from "./advanced.ts";
import "./area.ts";
import { CameraElement } from "./camera-element.ts";
import "./controls.ts";
import "./format.ts";
import "./other-queue.ts";
import "./preview.ts";
import "./profiles.ts";
import "./tools.ts";

const card = (title: string, body: View) =>
  html`<section class="card stack" aria-label=${title}><h3>${title}</h3>${body}</section>`;
const folded = (title: string, body: View, open = false) =>
  html`<details class="card" ?open=${open}><summary>${title}</summary><div class="stack">${body}</div></details>`;

/** `<v4l2-panel>`: everything about one camera. */
export class PanelElement extends CameraElement {
  static override properties: PropertyDeclarations = { streamUrl: { attribute: "stream-url" } };
  static override styles = [
    base,
    css`
      :host { container-type: inline-size; }
      h2 { font-size: 1.35em; }
      .columns { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0.8em; align-items: start; max-width: 44em; }
      details.card { padding-block: 0.6em; }
      details.card > div { margin: 0.5em 0; }
      @container (min-width: 54em) {
        .columns.with-preview { grid-template-columns: minmax(0, 1.15fr) minmax(0, 1fr); max-width: none; }
        .preview { position: sticky; top: 0.8em; }
      }
    `,
  ];

  /** Another program's MJPEG stream of this camera, shown while the preview is off. */
  declare streamUrl?: string;

  /** @internal */
  protected view(state: CameraState, model: CameraModel, info: DeviceInfo): View {
    const hasPreview = info.kind === "camera" || info.sensor !== undefined;
    const { canCrop, canCompose } = state.selections;
    return html`<div class="row">
        <h2>${info.name}</h2><span class="muted">${info.path}</span>${info.simulated ? html`<span class="badge">Simulated</span>` : nothing}
      </div>
      <div class="columns ${hasPreview ? "with-preview" : ""}">
        ${hasPreview ? html`<section class="card preview" aria-label="Preview"><v4l2-preview nested .model=${model} .streamUrl=${this.streamUrl}></v4l2-preview></section>` : nothing}
        <div class="stack">
          ${card("Mode", html`<v4l2-format nested .model=${model}></v4l2-format>${info.queues.length > 1 ? html`<v4l2-other-queue nested .model=${model}></v4l2-other-queue>` : nothing}`)}
          ${canCrop ? folded("Crop", html`<v4l2-area nested target="crop" .model=${model}></v4l2-area>`, true) : nothing}
          ${canCompose ? folded("Compose", html`<v4l2-area nested target="compose" .model=${model}></v4l2-area>`, !canCrop) : nothing}
          ${card("Controls", html`<v4l2-controls nested .model=${model}></v4l2-controls>`)}
          ${card("Profiles", html`<v4l2-profiles nested .model=${model}></v4l2-profiles>`)}
          ${card("Share", html`<v4l2-tools nested .model=${model}></v4l2-tools>`)}
          ${folded("Advanced", advancedView(state, model, info))}
        </div>
      </div>`;
  }
}

define("v4l2-panel", PanelElement);
