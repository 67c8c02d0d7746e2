import { html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import { CtrlFlag } from "../../../codec-as/index.ts";
import { canStop } from "../../../protocol/video/control-range.ts";
import type { Control, ControlInput } from "../../index.ts";
import { deviceValue } from "../device-value.ts";
import { adjustment, type CameraModel } from "../models/camera-model.ts";
import { inputOf, noticeView, optionsView, type View } from "../parts.ts";
import { motionButtons } from "./motion.ts";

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
  const { type, kind, min, max, step, menu, label, dims } = control;
  // A slider stays where it was put while the motor catches up.
  const value = control.movingTo ?? control.lastSent ?? control.value;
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
  if (
    !type.startsWith("integer") ||
    dims.length ||
    value === null ||
    kind === "action" ||
    Number(max) - Number(min) > WIDEST_SLIDER
  ) {
    return html`<input id=${id} class="grow" ?disabled=${disabled} spellcheck="false" ${deviceValue(valueText(control))} @change=${typed}>`;
  }
  return html`<input id=${id} class="grow" type="range" min=${min} max=${max} step=${step || 1} ?disabled=${disabled} ${deviceValue(value, isPending)} @input=${(event: Event) => set(inputOf(event).valueAsNumber)}>
    <input class="value ${min < -9999 || max > 99_999 ? "long" : ""}" inputmode=${min < 0 ? "text" : "numeric"} aria-label="${label}, as a number" ?disabled=${disabled} ${deviceValue(value)} @change=${typed}>`;
}

function hint(control: Control, all: Control[]): string | undefined {
  const { kind, flags, blockedBy, error, value, movingTo } = control;
  if (movingTo !== undefined) return value === null ? "On its way." : `On its way, now at ${value}.`;
  if (kind === "motion" && !canStop(control)) return "The driver cannot stop this motor. Set its position instead.";
  if (error) return `The device cannot read this control (${error.errno ?? error.code}).`;
  if (blockedBy)
    return `Set automatically while ${all.find(({ name }) => name === blockedBy)?.label ?? blockedBy} is on.`;
  if (flags & CtrlFlag.READ_ONLY) return "Read-only.";
  if (kind === "value" && flags & CtrlFlag.WRITE_ONLY)
    return "The camera does not say what it is set to. This shows what was last sent.";
  if (kind === "reading") return "A live reading.";
  if (flags & CtrlFlag.INACTIVE) return "Inactive: another setting, or the current input, overrides it.";
  // The line is kept free, so that rows do not jump under a finger when a move begins or ends.
  return kind === "position" ? "\u00a0" : undefined;
}

export function controlRow(control: Control, all: Control[], model: CameraModel): View {
  const { id, name, label, kind, value, movingTo, flags } = control;
  const place = `control-${id}`;
  const disabled = kind === "reading" || Boolean(flags & (CtrlFlag.READ_ONLY | CtrlFlag.INACTIVE));
  const set = (input: ControlInput) =>
    model.act(place, async (camera) => adjustment((await camera.setControl(id, input)).reason));
  const reset = () =>
    model.act(place, async (camera) => adjustment((await camera.resetControls([id])).adjusted[0]?.reason));
  const isDefault = value === null || kind === "motion" || kind === "action" || (movingTo ?? value) === control.default;
  const why = hint(control, all);
  return html`<div class="control">
    <label for=${place} title=${name}>${label}</label>
    <div class="editor">${kind === "motion" ? motionButtons(control, place, disabled, model) : editor(control, place, disabled, Boolean(model.pending.get(place)), set)}</div>
    <button class="quiet reset" aria-label="Reset ${label}" title="Reset to the default" ?disabled=${disabled || isDefault} @click=${reset}>↺</button>
    ${why ? html`<p class="muted">${why}</p>` : nothing}${noticeView(model.notices.get(place))}
  </div>`;
}
