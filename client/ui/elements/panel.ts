import { css, html, nothing, type PropertyDeclarations } from "lit";
import type { CameraState, DeviceInfo } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { define, nameOf, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { t } from "../text/messages.ts";
import { advancedView } from "./advanced.ts";
import { CameraElement } from "./camera-element.ts";
import { streamerView } from "./streamer.ts";
import "../picture/preview.ts";
import "./area.ts";
import "./controls.ts";
import "./format.ts";
import "./history.ts";
import "./other-queue.ts";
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

/** `<v4l2-panel>`: everything about one camera. */
export class PanelElement extends CameraElement {
  static override properties: PropertyDeclarations = { streamUrl: { attribute: "stream-url" }, controls: {} };
  static override styles = [
    base,
    css`
      :host { --preferred-width: 64em; }
      h2 { font-size: 1.3em; }
      .title { position: var(--title-position, static); clip-path: var(--title-clip, none); }
      details.card > div { margin: 0.5em 0; }
      /* Not a grid, in which the picture could stick only within its own row. */
      .columns, .column {
        display: flex;
        flex-direction: column;
        gap: 0.8em;
      }
      .columns { max-width: 46em; }
      .with-preview { --covered-above: 55vh; --picture-height: 30vh; }
      /* In one column, the controls come straight after the picture. */
      .column, v4l2-preview { display: contents; }
      .with-preview .column > * { order: 2; }
      .with-preview .column > .controls { order: 1; }
      @container (min-width: 46em) {
        .columns.with-preview {
          --covered-above: 4em;
          --picture-height: 52vh;
          display: grid;
          grid-template-columns: minmax(0, 1.25fr) minmax(0, 1fr);
          align-items: start;
          max-width: none;
        }
        .with-preview .column { display: flex; }
        .with-preview .column:first-child {
          --viewer-top: 0;
          position: sticky;
          top: calc(var(--header-height, 0em) + 0.8em);
          max-height: calc(100vh - var(--header-height, 0em) - 1.6em);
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
  protected override headerView(undo: View): View {
    const info = this.camera?.info;
    if (!info) return nothing;
    const { path, simulated, sensor } = info;
    return html`
      <div class="row title">
        <h2>${nameOf(info)}</h2>
        <span class="muted">${path}</span>
        ${sensor ? html`<span class="badge">${t("panel.sensor", { path: sensor.path })}</span>` : nothing}
        ${simulated ? html`<span class="badge">${t("device.simulated")}</span>` : nothing} ${undo}
      </div>
    `;
  }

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
      ${streamerView(state)}
      <div class="columns ${hasPreview ? "with-preview" : ""}">
        <div class="column">${hasPreview ? preview : nothing} ${card(t("panel.mode"), mode)}</div>
        <div class="column">
          <section part="card" class="card controls" aria-label=${t("panel.controls")}>
            <v4l2-controls nested .model=${model} .controls=${this.controls}></v4l2-controls>
          </section>
          ${canCrop ? folded(t("area.crop"), area("crop"), true) : nothing}
          ${canCompose ? folded(t("area.compose"), area("compose"), !canCrop) : nothing}
          ${card(t("panel.profiles"), html`<v4l2-profiles nested .model=${model}></v4l2-profiles>`)}
          ${card(t("panel.share"), html`<v4l2-tools nested .model=${model}></v4l2-tools>`)}
          <v4l2-history nested .model=${model}></v4l2-history>
          ${folded(t("panel.advanced"), advancedView(state, model, info))}
        </div>
      </div>
    `;
  }
}

define("v4l2-panel", PanelElement);
