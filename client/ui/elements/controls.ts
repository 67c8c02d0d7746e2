import { css, html, nothing, type PropertyDeclarations } from "lit";
import { repeat } from "lit/directives/repeat.js";
import { Cid } from "../../../codec-as/constants.ts";
import { matchControl } from "../../../protocol/text/control-names.ts";
import { PURPOSES, STANDARD_CONTROLS, standardPurpose } from "../../../protocol/video/control-purposes.ts";
import { isLegal, isSetting } from "../../../protocol/video/control-range.ts";
import type { Camera, CameraState, Control } from "../../index.ts";
import { labelOf, matchesSearch } from "../control-words.ts";
import { switchStyles } from "../inputs/switch.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment, type Notice } from "../models/notices.ts";
import { button, define, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { t } from "../text/messages.ts";
import { CameraElement } from "./camera-element.ts";
import { controlRow } from "./control-row.ts";
import { rowStyles } from "./control-styles.ts";
import { padStyles, padView } from "./pad.ts";

/** With more controls than this, More is divided into the driver's classes, which start folded. */
const MAX_EXPANDED_CONTROLS = 30;
const AIMING: number[] = [Cid.PAN_ABSOLUTE, Cid.TILT_ABSOLUTE, Cid.ZOOM_ABSOLUTE];

const GROUPS = [...PURPOSES, "more"] as const;
const ORDER = Object.values(STANDARD_CONTROLS).flat();

/** An older agent gives no purpose, and a newer one may give one that this page does not know. */
const groupOf = ({ id, purpose }: Control) =>
  PURPOSES.find((each) => each === purpose) ?? standardPurpose(id) ?? "more";

/** Other controls follow the standard ones, in the driver's order. */
const rankOf = ({ id }: Control) => (ORDER.includes(id) ? ORDER.indexOf(id) : ORDER.length);

/** Resets the controls in `picked`, or else all controls, except those that move the camera. */
async function resetAll(camera: Camera, all: Control[], picked?: Control[]): Promise<Notice | undefined> {
  const changed = picked?.filter((each) => isSetting(each) && each.value !== null && each.value !== each.default);
  const only = changed?.filter((each) => !AIMING.includes(each.id) && isLegal(each, each.default));
  const { failed, skipped = [] } = await camera.resetControls(only?.map(({ id }) => id));
  const left =
    changed?.filter((each) => !only?.includes(each)) ??
    all.filter(({ name }) => skipped.some(({ setting }) => setting === name));
  const text = t("controls.left", { labels: left.map(labelOf).join("; ") });
  return adjustment(...failed.map(({ message }) => message)) ?? (left.length ? { kind: "info", text } : undefined);
}

/** `<v4l2-controls>`: every control, grouped and searchable, or the chosen ones. */
export class ControlsElement extends CameraElement {
  static override properties: PropertyDeclarations = { controls: {} };
  static override styles = [
    base,
    rowStyles,
    padStyles,
    switchStyles,
    css`
      :host([nested]) { container-type: inline-size; }
      svg {
        width: 1em;
        height: 1em;
        fill: none;
        stroke: currentColor;
        stroke-width: 1.6;
        stroke-linecap: round;
        stroke-linejoin: round;
      }
      .groups > details + details { margin-top: 0.5em; border-top: 1px solid var(--border); padding-top: 0.3em; }
      .groups > details > summary, .groups > p { padding: 0; line-height: 2.3em; }
      .class > summary { padding: 0.5em 0 0.5em 1em; font-weight: 400; }
      /* It shares the line of the first heading, so that it takes no room from the first controls. */
      .groups > input[type="search"] {
        position: relative;
        float: right;
        width: min(50%, 10.7em);
        min-height: 0;
        height: 2em;
      }
    `,
  ];

  /** The names of the controls to show, in order, with commas or spaces between. The default is all. */
  declare controls?: string;
  /** @internal */
  protected override readonly offersUndo = true;
  #search = "";
  /** The ids of the controls whose details are shown. */
  #detailed = new Set<number>();

  #rowsView(some: Control[], all: Control[], model: CameraModel): View {
    const row = (control: Control) => {
      const toggle = () => {
        if (!this.#detailed.delete(control.id)) this.#detailed.add(control.id);
        this.requestUpdate();
      };
      return controlRow(control, all, model, { isOpen: this.#detailed.has(control.id), toggle });
    };
    return html`${repeat(some, ({ id }) => id, row)}`;
  }

  #classesView(some: Control[], all: Control[], model: CameraModel): View {
    const names = new Set(some.map(({ group }) => group));
    const classView = (name: string) => {
      const members = some.filter(({ group }) => group === name);
      return html`
        <details class="class" ?open=${names.size === 1}>
          <summary>${name} <span class="muted">${members.length}</span></summary>
          ${this.#rowsView(members, all, model)}
        </details>
      `;
    };
    return html`${repeat(names, (name) => name, classView)}`;
  }

  #groupsView(all: Control[], model: CameraModel): View {
    const found = all.filter((each) => matchesSearch(each, this.#search)).sort((a, b) => rankOf(a) - rankOf(b));
    const group = (name: (typeof GROUPS)[number]) => {
      const members = found.filter((control) => groupOf(control) === name);
      if (members.length === 0) return nothing;
      const isLong = members.length > MAX_EXPANDED_CONTROLS;
      return html`
        <details open>
          <summary>${t(`controls.group.${name}`)}</summary>
          ${name === "framing" ? padView(members, model) : nothing}
          ${isLong ? this.#classesView(members, all, model) : this.#rowsView(members, all, model)}
        </details>
      `;
    };
    const search = (event: Event) => {
      this.#search = inputOf(event).value;
      // What is found must not stay hidden in a group that was folded.
      for (const details of this.renderRoot.querySelectorAll<HTMLDetailsElement>(".groups > details"))
        details.open = true;
      this.requestUpdate();
    };
    return html`
      <div class="groups">
        <input
          part="input"
          type="search"
          aria-label=${t("controls.searchNamed")}
          placeholder=${t("controls.search")}
          .value=${this.#search}
          @input=${search}
        >
        ${found.length ? GROUPS.map(group) : html`<p class="muted" role="status">${t("controls.noMatch")}</p>`}
      </div>
    `;
  }

  /** @internal */
  protected view({ controls }: CameraState, model: CameraModel): View {
    if (controls.length === 0) return html`<p class="muted">${t("controls.none")}</p>`;
    // A site uses one list of names for every camera, so a name that this camera lacks is not an error.
    const names = this.controls?.match(/[^\s,]+/g);
    const picked = names ? [...new Set(names.flatMap((name) => matchControl(name, controls) ?? []))] : undefined;
    if (names && !picked?.length)
      return html`<p class="muted">${t("controls.noneOf", { names: names.join(", ") })}</p>`;
    const label = t("controls.resetAll");
    const reset = () => model.act("controls", (camera) => resetAll(camera, controls, picked), { step: { label } });
    const list = picked
      ? html`<div>${padView(picked, model)} ${this.#rowsView(picked, controls, model)}</div>`
      : this.#groupsView(controls, model);
    return html`
      ${list}
      <div class="row">${button(label, reset, { disabled: !model.writable })}</div>
      ${noticeView(model.notices.get("controls"))}
    `;
  }
}

define("v4l2-controls", ControlsElement);
