import { css, html, nothing } from "lit";
import { repeat } from "lit/directives/repeat.js";
import type { CameraState, Control } from "../../index.ts";
import { adjustment, type CameraModel, type Notice } from "../models/camera-model.ts";
import { define, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { CameraElement } from "./camera-element.ts";
import { controlRow } from "./control-row.ts";

/** With more controls than this, only the first group starts open. */
const FEW = 30;

/** `<v4l2-controls>`: every control, grouped and searchable. */
export class ControlsElement extends CameraElement {
  static override styles = [
    base,
    css`
      :host { container-type: inline-size; }
      details { border-top: 1px solid var(--border); padding-top: 0.5em; }
      .control { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr) 2.4em; align-items: center; gap: 0 0.6em; padding: 0.25em 0; }
      .control label { overflow-wrap: anywhere; line-height: 1.25; }
      .control p { grid-column: 1 / -1; }
      .editor { display: flex; align-items: center; gap: 0.6em; }
      .value { width: 4.6em; text-align: right; font-variant-numeric: tabular-nums; }
      .value.long { width: 6.4em; }
      .hold { touch-action: none; user-select: none; -webkit-touch-callout: none; }
      .hold:active:enabled { background: var(--accent); color: var(--on-accent); }
      .reset { padding: 0; }
      .reset:disabled { visibility: hidden; }
      @container (max-width: 24em) {
        .control:not(:has([type="checkbox"])) { grid-template-columns: minmax(0, 1fr) 2.4em; }
        .control:not(:has([type="checkbox"])) label { grid-column: 1 / -1; margin: 0.3em 0 0.15em; }
        .control:has([type="checkbox"]) { grid-template-columns: minmax(0, 1fr) auto 2.4em; }
      }
    `,
  ];

  #search = "";

  /** @internal */
  protected view({ controls }: CameraState, model: CameraModel): View {
    if (controls.length === 0) return html`<p class="muted">This device has no controls.</p>`;
    const words = this.#search.toLowerCase().split(/\s+/).filter(Boolean);
    const found = controls.filter(({ name, label }) =>
      words.every((word) => `${name} ${label}`.toLowerCase().includes(word)),
    );
    const search = (event: Event) => {
      this.#search = inputOf(event).value;
      this.requestUpdate();
    };
    const resetAll = () =>
      model.act("controls", async (camera) => {
        const { failed, skipped = [] } = await camera.resetControls();
        const left = controls
          .filter(({ name }) => skipped.some(({ setting }) => setting === name))
          .map(({ label }) => label);
        const note: Notice | undefined = left.length
          ? { kind: "info", text: `Left as they are: ${left.join("; ")}.` }
          : undefined;
        return adjustment(failed.map(({ message }) => message).join(" ")) ?? note;
      });
    const group = (name: string, index: number) => {
      const members = found.filter((control) => control.group === name);
      return html`<details ?open=${index === 0 || found.length <= FEW}>
        <summary>${name} <span class="muted">${members.length}</span></summary>
        <fieldset ?disabled=${!model.writable}>${repeat(
          members,
          ({ id }: Control) => id,
          (control) => controlRow(control, controls, model),
        )}</fieldset>
      </details>`;
    };
    return html`<div class="row">
        <input class="grow" type="search" aria-label="Search controls" placeholder="Search ${controls.length} controls" @input=${search}>
        <button ?disabled=${!model.writable} @click=${resetAll}>Reset all</button>
      </div>
      ${noticeView(model.notices.get("controls"))}
      ${repeat([...new Set(found.map((control) => control.group))], (name) => name, group)}
      ${found.length ? nothing : html`<p class="muted" role="status">No control matches.</p>`}`;
  }
}

define("v4l2-controls", ControlsElement);
