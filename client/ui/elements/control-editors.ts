// The fields of a control, by its type.
import { html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import type { Control, ControlInput } from "../../index.ts";
import { deviceValue } from "../inputs/device-value.ts";
import { slider } from "../inputs/slider.ts";
import { inputOf, optionsView, type View } from "../parts.ts";
import { inUnit, parseInUnit, unitOf, withUnit } from "../units.ts";

/** Beyond this many steps a slider is too coarse to be of use. */
const WIDEST_SLIDER = 1_000_000;

export interface EditorOptions {
  control: Control;
  /** The id of the field that the label names. */
  id: string;
  disabled: boolean;
  isPending: boolean;
  /**
   * `value` may be a function, so that a parsing error that it throws is shown in the same way as the camera's errors.
   */
  set(value: ControlInput | (() => ControlInput), gesture?: object): unknown;
}

/** A field shows the target position while the motor is still moving there. */
const shownValue = ({ movingTo, lastSent, value }: Control) => movingTo ?? lastSent ?? value;

function valueText(control: Control): string {
  const value = shownValue(control);
  if (value === null) return "";
  if (typeof value === "object") return "width" in value ? `${value.width}x${value.height}` : value.join(", ");
  return control.type === "bitmask" ? `0x${value.toString(16).padStart(8, "0")}` : String(value);
}

function typedValue({ dims, type }: Control, text: string): ControlInput {
  if (dims.length === 0 && type !== "compound") return text;
  const items = text.trim().split(type === "string" ? /\s*,\s*/ : /[\s,]+/);
  return type === "compound" ? items.map(Number) : items;
}

function rawField({ control, id, disabled, set }: EditorOptions, isMain: boolean): View {
  const { label, min, max, type, dims } = control;
  const isCount = type.startsWith("integer") && dims.length === 0 && min >= 0;
  return html`
    <input
      part="input"
      id=${isMain ? id : nothing}
      class=${isMain ? "grow" : `value ${min < -9999 || max > 99_999 ? "long" : ""}`}
      inputmode=${isCount ? "numeric" : "text"}
      spellcheck="false"
      aria-label=${isMain ? nothing : `${label}, as a number`}
      ?disabled=${disabled}
      ${deviceValue(valueText(control))}
      @change=${(event: Event) => set(typedValue(control, inputOf(event).value))}
    >
  `;
}

function numberField(editor: EditorOptions, isMain: boolean): View {
  const { control, id, disabled, set } = editor;
  const [unit, value] = [unitOf(control), shownValue(control)];
  if (!unit || value === null) return rawField(editor, isMain);
  const symbol = html`<span class="muted" aria-hidden="true">${unit.symbol}</span>`;
  if (unit.raw === 1) return html`${rawField(editor, isMain)}${symbol}`;
  const typed = (event: Event) => {
    const text = inputOf(event).value;
    set(() => parseInUnit(control.label, text, unit));
  };
  return html`
    <input
      part="input"
      id=${isMain ? id : nothing}
      class=${isMain ? "grow" : "value"}
      inputmode=${control.min < 0 ? "text" : "decimal"}
      aria-label="${control.label}, in ${unit.symbol === "°" ? "degrees" : unit.symbol}"
      ?disabled=${disabled}
      ${deviceValue(inUnit(value, unit))}
      @change=${typed}
    >${symbol}
  `;
}

/** Shows the driver's raw number, if the control's main field shows it converted to a unit. */
export function rawView(editor: EditorOptions): View {
  const { control } = editor;
  if ((unitOf(control)?.raw ?? 1) === 1 || control.menu || shownValue(control) === null) return nothing;
  return html`<div class="raw muted"><span aria-hidden="true">Raw</span>${rawField(editor, false)}</div>`;
}

function menuView({ control, id, disabled, set }: EditorOptions, menu: NonNullable<Control["menu"]>): View {
  const choices = menu.map(({ index, label }) => ({
    value: index,
    label: withUnit(label, unitOf(control)),
    selected: index === shownValue(control),
  }));
  const picked = (event: Event) => set(choices[Number(inputOf(event).value)]?.value ?? 0);
  return html`
    <select part="select" id=${id} class="grow" ?disabled=${disabled} @change=${picked}>
      ${optionsView(choices, valueText(control))}
    </select>
  `;
}

/** An action is sent only on Run or Enter, and not while its value is being chosen. */
function actionView({ control, id, disabled, set }: EditorOptions): View {
  const { type, menu, label } = control;
  const run = (event: SubmitEvent) => {
    event.preventDefault();
    const chosen = new FormData(event.currentTarget as HTMLFormElement).get("value");
    set(chosen === null ? 1 : menu ? Number(chosen) : typedValue(control, String(chosen)));
  };
  const options = menu?.map((entry) => html`<option value=${entry.index}>${entry.label}</option>`);
  const field = menu
    ? html`<select part="select" id=${id} class="grow" name="value" ?disabled=${disabled}>${options}</select>`
    : html`<input part="input" id=${id} class="grow" name="value" required ?disabled=${disabled}>`;
  const isBare = type === "button" || type === "boolean";
  return html`
    <form class="editor grow" @submit=${run}>
      ${isBare ? nothing : field}
      <button
        part="button"
        id=${isBare ? id : nothing}
        aria-label=${isBare ? nothing : `Run ${label}`}
        ?disabled=${disabled}
      >Run</button>
    </form>
  `;
}

export function editorView(editor: EditorOptions): View {
  const { control, id, disabled, isPending, set } = editor;
  const { type, kind, min, max, step, menu, dims } = control;
  const value = shownValue(control);
  if (type === "unknown") return nothing;
  if (type === "button" || kind === "action") return actionView(editor);
  if (type === "boolean" && !dims.length) {
    return html`
      <input
        part="input"
        id=${id}
        type="checkbox"
        ?disabled=${disabled}
        .checked=${live(Boolean(value))}
        @change=${(event: Event) => set(inputOf(event).checked)}
      >
    `;
  }
  if (menu && !dims.length) return menuView(editor, menu);
  const steps = (Number(max) - Number(min)) / (Number(step) || 1);
  const fitsSlider = steps > 0 && steps <= WIDEST_SLIDER && typeof min === "number" && typeof max === "number";
  if (!type.startsWith("integer") || dims.length || value === null || !fitsSlider) return numberField(editor, true);
  return html`
    <input
      part="slider"
      id=${id}
      class="grow"
      type="range"
      min=${min}
      max=${max}
      step=${step || 1}
      aria-valuetext=${withUnit(value, unitOf(control))}
      ?disabled=${disabled}
      ${slider({ value, isPending, set })}
    >
    ${numberField(editor, false)}
  `;
}
