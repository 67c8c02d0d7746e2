// The fields of a control, by its type.

import { html, nothing } from "lit";
import { Cid } from "../../../codec-as/constants.ts";
import type { Control, ControlInput } from "../../index.ts";
import { entryLabel, hexText, labelOf } from "../control-words.ts";
import { deviceValue } from "../inputs/device-value.ts";
import { logScale, nearestIndex } from "../inputs/log-scale.ts";
import { slider } from "../inputs/slider.ts";
import { switchView } from "../inputs/switch.ts";
import { inputOf, optionsView, type View } from "../parts.ts";
import { t } from "../text/messages.ts";
import { inUnit, parseInUnit, unitOf, withUnit } from "../units.ts";

/** Beyond this many steps a slider is too coarse to be of use. */
const WIDEST_SLIDER = 1_000_000;
const LOGARITHMIC: number[] = [Cid.EXPOSURE_ABSOLUTE, Cid.EXPOSURE];
/** A menu whose entries have at most this many characters fits in the column of values. */
const SHORT_ENTRY = 8;

export interface Editor {
  /** A short field fits in the column of values, and so does the number of one that slides. */
  layout: "short" | "wide" | "slides";
  field: View;
  slider?: View;
}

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
export const shownValue = ({ movingTo, lastSent, value }: Control) => movingTo ?? lastSent ?? value;

function valueText(control: Control): string {
  const value = shownValue(control);
  if (value === null) return "";
  if (typeof value === "object") return "width" in value ? `${value.width}x${value.height}` : value.join(", ");
  return control.type === "bitmask" ? hexText(BigInt(value)) : String(value);
}

function typedValue({ dims, type }: Control, text: string): ControlInput {
  if (dims.length === 0 && type !== "compound") return text;
  const items = text.trim().split(type === "string" ? /\s*,\s*/ : /[\s,]+/);
  return type === "compound" ? items.map(Number) : items;
}

/** The driver's own value. With a `name`, it is not the field that the row's label names. */
export function rawField({ control, id, disabled, set }: EditorOptions, name?: string): View {
  const { min, type, dims } = control;
  const isCount = type.startsWith("integer") && dims.length === 0 && min >= 0;
  return html`
    <input
      part="input"
      id=${name ? nothing : id}
      class="grow"
      inputmode=${isCount ? "numeric" : "text"}
      spellcheck="false"
      aria-label=${name ?? nothing}
      ?disabled=${disabled}
      ${deviceValue(valueText(control))}
      @change=${(event: Event) => set(typedValue(control, inputOf(event).value))}
    >
  `;
}

function numberField(editor: EditorOptions, isMain: boolean): View {
  const { control, id, disabled, set } = editor;
  const [unit, value, label] = [unitOf(control), shownValue(control), labelOf(control)];
  const name = isMain ? undefined : t("controls.asNumber", { label });
  if (!unit || value === null) {
    const isLong = control.min < -9999 || control.max > 99_999;
    return html`<div class="number grow ${isLong ? "long" : ""}">${rawField(editor, name)}</div>`;
  }
  const typed = (event: Event) => {
    const text = inputOf(event).value;
    set(() => parseInUnit(label, text, unit));
  };
  const nameInUnit = t("controls.inUnit", { label, unit: unit.symbol === "°" ? t("controls.degrees") : unit.symbol });
  return html`
    <div class="number grow">
      <input
        part="input"
        id=${isMain ? id : nothing}
        inputmode=${control.min < 0 ? "text" : "decimal"}
        aria-label=${unit.raw === 1 ? (name ?? nothing) : nameInUnit}
        ?disabled=${disabled}
        ${deviceValue(inUnit(value, unit))}
        @change=${typed}
      >
      <span class="muted" aria-hidden="true">${unit.symbol}</span>
    </div>
  `;
}

function menuView({ control, id, disabled, set }: EditorOptions, menu: NonNullable<Control["menu"]>): View {
  const choices = menu.map((entry) => ({
    value: entry.index,
    label: entryLabel(control, entry),
    selected: entry.index === shownValue(control),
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
  const { type, menu } = control;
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
        class=${isBare ? "grow" : nothing}
        id=${isBare ? id : nothing}
        aria-label=${isBare ? nothing : t("controls.runNamed", { label: labelOf(control) })}
        ?disabled=${disabled}
      >${t("controls.run")}</button>
    </form>
  `;
}

function sliderView({ control, id, disabled, isPending, set }: EditorOptions, scale?: number[]): View {
  const value = shownValue(control);
  const position = scale ? nearestIndex(scale, Number(value)) : value;
  const moved = (to: number, gesture: object) => set(scale?.[to] ?? to, gesture);
  return html`
    <input
      part="slider"
      id=${id}
      type="range"
      min=${scale ? 0 : control.min}
      max=${scale ? scale.length - 1 : control.max}
      step=${scale ? 1 : control.step || 1}
      aria-valuetext=${withUnit(value, unitOf(control))}
      ?disabled=${disabled}
      ${slider({ value: position, isPending, set: moved })}
    >
  `;
}

export function editorOf(editor: EditorOptions): Editor {
  const { control, id, disabled, set } = editor;
  const { type, kind, min, max, step, menu, dims } = control;
  const value = shownValue(control);
  if (type === "unknown") return { layout: "short", field: nothing };
  if (type === "button" || kind === "action")
    return { layout: type === "button" || type === "boolean" ? "short" : "wide", field: actionView(editor) };
  if (dims.length) return { layout: "wide", field: rawField(editor) };
  if (type === "boolean") return { layout: "short", field: switchView(Boolean(value), set, id, disabled) };
  if (menu) {
    const isShort = menu.every((entry) => entryLabel(control, entry).length <= SHORT_ENTRY);
    return { layout: isShort ? "short" : "wide", field: menuView(editor, menu) };
  }
  if (!type.startsWith("integer")) return { layout: "wide", field: rawField(editor) };
  const steps = (Number(max) - Number(min)) / (Number(step) || 1);
  const isLogarithmic = LOGARITHMIC.includes(control.id) && min >= 0 && steps > 100;
  const fitsSlider = steps > 0 && steps <= WIDEST_SLIDER && typeof min === "number" && typeof max === "number";
  if (value === null || !(fitsSlider || isLogarithmic)) return { layout: "wide", field: numberField(editor, true) };
  const scale = isLogarithmic ? logScale(control) : undefined;
  return { layout: "slides", field: numberField(editor, false), slider: sliderView(editor, scale) };
}
