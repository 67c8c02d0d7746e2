import { css, html, nothing, type PropertyDeclarations } from "lit";
import { repeat } from "lit/directives/repeat.js";
import { Cid } from "../../../codec-as/constants.ts";
import { matchControl } from "../../../protocol/text/control-names.ts";
import { isLegal, isSetting } from "../../../protocol/video/control-range.ts";
import type { Camera, CameraState, Control } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment, type Notice } from "../models/notices.ts";
import { button, define, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { CameraElement } from "./camera-element.ts";
import { controlRow, rowStyles } from "./control-row.ts";
import { padStyles, padView } from "./pad.ts";

/** With more controls than this, only the first group starts open. */
const MAX_EXPANDED_CONTROLS = 30;
const AIMING: number[] = [Cid.PAN_ABSOLUTE, Cid.TILT_ABSOLUTE, Cid.ZOOM_ABSOLUTE];

/** Resets the controls in `picked`, or else all controls, except those that move the camera. */
async function resetAll(camera: Camera, all: Control[], picked?: Control[]): Promise<Notice | undefined> {
  const changed = picked?.filter((each) => isSetting(each) && each.value !== null && each.value !== each.default);
  const only = changed?.filter((each) => !AIMING.includes(each.id) && isLegal(each, each.default));
  const { failed, skipped = [] } = await camera.resetControls(only?.map(({ id }) => id));
  const left =
    changed?.filter((each) => !only?.includes(each)) ??
    all.filter(({ name }) => skipped.some(({ setting }) => setting === name));
  const text = `Left as they are: ${left.map(({ label }) => label).join("; ")}.`;
  return adjustment(...failed.map(({ message }) => message)) ?? (left.length ? { kind: "info", text } : undefined);
}

/** `<v4l2-controls>`: every control, grouped and searchable, or the chosen ones. */
export class ControlsElement extends CameraElement {
  static override properties: PropertyDeclarations = { controls: {} };
  static override styles = [
    base,
    rowStyles,
    padStyles,
    css`
      :host([nested]) { container-type: inline-size; }
      details { border-top: 1px solid var(--border); padding-top: 0.5em; }
      [type="search"] { flex: 1 1 8em; width: 8em; }
    `,
  ];

  /** The names of the controls to show, in order, with commas or spaces between. The default is all. */
  declare controls?: string;
  /** @internal */
  protected override readonly offersUndo = true;
  #search = "";

  #groupsView(controls: Control[], rows: (some: Control[]) => View): View {
    const words = this.#search.toLowerCase().split(/\s+/).filter(Boolean);
    const found = controls.filter(({ name, label }) =>
      words.every((word) => `${name} ${label}`.toLowerCase().includes(word)),
    );
    if (found.length === 0) return html`<p class="muted" role="status">No control matches.</p>`;
    const group = (name: string, index: number) => {
      const members = found.filter((control) => control.group === name);
      return html`
        <details ?open=${index === 0 || found.length <= MAX_EXPANDED_CONTROLS}>
          <summary>${name} <span class="muted">${members.length}</span></summary>
          ${rows(members)}
        </details>
      `;
    };
    return html`${repeat(new Set(found.map((control) => control.group)), (name) => name, group)}`;
  }

  /** @internal */
  protected view({ controls }: CameraState, model: CameraModel): View {
    if (controls.length === 0) return html`<p class="muted">This device has no controls.</p>`;
    // A site uses one list of names for every camera, so a name that this camera lacks is not an error.
    const names = this.controls?.match(/[^\s,]+/g);
    const picked = names ? [...new Set(names.flatMap((name) => matchControl(name, controls) ?? []))] : undefined;
    if (picked?.length === 0) return html`<p class="muted">This device has none of these: ${names?.join(", ")}.</p>`;
    const rows = (some: Control[]) => {
      const row = (control: Control) => controlRow(control, controls, model);
      const list = repeat(some, ({ id }) => id, row);
      return html`<fieldset ?disabled=${!model.writable}>${list}</fieldset>`;
    };
    const search = (event: Event) => {
      this.#search = inputOf(event).value;
      this.requestUpdate();
    };
    const searchField = html`
      <input
        part="input"
        type="search"
        aria-label="Search controls"
        placeholder="Search ${controls.length} controls"
        @input=${search}
      >
    `;
    const reset = () =>
      model.act("controls", (camera) => resetAll(camera, controls, picked), { step: { label: "Reset all" } });
    return html`
      ${padView(picked ?? controls, model)} ${picked ? rows(picked) : nothing}
      <div class="row">
        ${picked ? nothing : searchField} ${button("Reset all", reset, { disabled: !model.writable })}
      </div>
      ${noticeView(model.notices.get("controls"))} ${picked ? nothing : this.#groupsView(controls, rows)}
    `;
  }
}

define("v4l2-controls", ControlsElement);
