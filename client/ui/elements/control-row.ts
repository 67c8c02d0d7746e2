import { html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import { CtrlFlag } from "../../../codec-as/index.ts";
import type { Control, ControlInput } from "../../index.ts";
import { deviceValue } from "../device-value.ts";
import { adjustment, type CameraModel } from "../models/camera-model.ts";
import { inputOf, noticeView, optionsView, type View } from "../parts.ts";

/** Beyond this a slider cannot reach single values. */
const WIDEST_SLIDER = 1_000_000;

function valueText({ value, type }: Control): string {
  if (value === null) return "";
  if (typeof value === "object") return "width" in value ? `${value.width}x${value.height}` : value.join(", ");
  return type === "bitmask" ? `0x${value.toString(16).padStart(8, "0")}` : String(value);
}

function typedValue({ dims, type }: Control, text: string): ControlInput {
  if (dims.length === 0 && type !== "compound") return text;
  const items = text.trim().split(type === "string" ? /\s*,\s*/ : /[\s,]+/);
  return type === "compound" ? items.map(Number) : items;
}

function editor(
  control: Control,
  id: string,
  disabled: boolean,
  isPending: boolean,
  set: (value: ControlInput) => unknown,
): View {
  const { type, value, min, max, step, menu, label, dims } = control;
  const typed = (event: Event) => set(typedValue(control, inputOf(event).value));
  if (type === "unknown") return nothing;
  if (type === "button") return html`<button id=${id} ?disabled=${disabled} @click=${() => set(1)}>Run</button>`;
  if (type === "boolean" && !dims.length) {
    return html`<input id=${id} type="checkbox" ?disabled=${disabled} .checked=${live(Boolean(value))} @change=${(event: Event) => set(inputOf(event).checked)}>`;
  }
  if (menu && !dims.length) {
    const choices = menu.map((entry) => ({ value: entry.index, label: entry.label, selected: entry.index === value }));
    const picked = (event: Event) => set(choices[Number(inputOf(event).value)]?.value ?? 0);
    return html`<select id=${id} class="grow" ?disabled=${disabled} @change=${picked}>${optionsView(choices, valueText(control))}</select>`;
  }
  if (!type.startsWith("integer") || dims.length || value === null || Number(max) - Number(min) > WIDEST_SLIDER) {
    return html`<input id=${id} class="grow" ?disabled=${disabled} spellcheck="false" ${deviceValue(valueText(control))} @change=${typed}>`;
  }
  return html`<input id=${id} class="grow" type="range" min=${min} max=${max} step=${step || 1} ?disabled=${disabled} ${deviceValue(value, isPending)} @input=${(event: Event) => set(inputOf(event).valueAsNumber)}>
    <input class="value" inputmode=${min < 0 ? "text" : "numeric"} aria-label="${label}, as a number" ?disabled=${disabled} ${deviceValue(value)} @change=${typed}>`;
}

function hint({ flags, blockedBy, error }: Control, all: Control[]): string | undefined {
  if (error) return `The device cannot read this control (${error.errno ?? error.code}).`;
  if (blockedBy)
    return `Set automatically while ${all.find(({ name }) => name === blockedBy)?.label ?? blockedBy} is on.`;
  if (flags & CtrlFlag.READ_ONLY) return "Read-only.";
  return flags & CtrlFlag.INACTIVE ? "Inactive: another setting, or the current input, overrides it." : undefined;
}

export function controlRow(control: Control, all: Control[], model: CameraModel): View {
  const { id, name, label, value, flags } = control;
  const place = `control-${id}`;
  const disabled = Boolean(flags & (CtrlFlag.READ_ONLY | CtrlFlag.INACTIVE));
  const set = (input: ControlInput) =>
    model.act(place, async (camera) => adjustment((await camera.setControl(id, input)).reason));
  const reset = () =>
    model.act(place, async (camera) => adjustment((await camera.resetControls([id])).adjusted[0]?.reason));
  const isDefault = value === null || value === control.default;
  const why = hint(control, all);
  return html`<div class="control">
    <label for=${place} title=${name}>${label}</label>
    <div class="editor">${editor(control, place, disabled, Boolean(model.pending.get(place)), set)}</div>
    <button class="quiet reset" aria-label="Reset ${label}" title="Reset to the default" ?disabled=${disabled || isDefault} @click=${reset}>↺</button>
    ${why ? html`<p class="muted">${why}</p>` : nothing}${noticeView(model.notices.get(place))}
  </div>`;
}
