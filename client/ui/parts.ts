// Small templates that several elements use.
import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { deviceValue } from "./device-value.ts";
import type { Notice } from "./models/camera-model.ts";

export type View = TemplateResult | typeof nothing;

export const inputOf = (event: Event) => event.currentTarget as HTMLInputElement;

/** A script that is loaded twice must not throw. */
export function define(name: string, element: CustomElementConstructor): void {
  if (!customElements.get(name)) customElements.define(name, element);
}

export function noticeView(notice: Notice | undefined): View {
  return notice
    ? html`<p class="notice ${notice.kind}" role=${notice.kind === "error" ? "alert" : "status"}>${notice.text}</p>`
    : nothing;
}

export interface Choice<Value> {
  value: Value;
  label: string;
  selected: boolean;
}

/** Where the device's value is none of the choices, `otherwise` is shown in their place. */
export function optionsView<Value>(choices: Choice<Value>[], otherwise = ""): View {
  const current = choices.find(({ selected }) => selected);
  return html`${current ? nothing : html`<option value="" disabled .selected=${live(true)}>${otherwise}</option>`}
    ${choices.map((choice, index) => html`<option value=${index} .selected=${live(choice === current)}>${choice.label}</option>`)}`;
}

export function selectField<Value>(
  label: string,
  choices: Choice<Value>[],
  pick: (value: Value) => unknown,
  otherwise?: string,
): View {
  const changed = (event: Event) => {
    const choice = choices[Number(inputOf(event).value)];
    if (choice) pick(choice.value);
  };
  return html`<div class="field"><span aria-hidden="true">${label}</span>
    <select aria-label=${label} @change=${changed}>${optionsView(choices, otherwise)}</select></div>`;
}

export function numberField(
  label: string,
  value: number,
  set: (value: number) => unknown,
  { min, max }: { min?: number; max?: number } = {},
): View {
  const changed = (event: Event) =>
    Number.isFinite(inputOf(event).valueAsNumber) && set(Math.round(inputOf(event).valueAsNumber));
  return html`<label class="field short"><span>${label}</span>
    <input type="number" min=${min ?? nothing} max=${max ?? nothing} ${deviceValue(value)} @change=${changed}></label>`;
}

/** "29.97", or a dash for an unknown rate. */
export function fpsText(fps: number | null | undefined): string {
  return fps ? String(Number(fps < 1 ? fps.toPrecision(3) : fps.toFixed(2))) : "–";
}
