// Small templates that several elements use.
import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { DeviceInfo, Holder, Size } from "../index.ts";
import type { Notice } from "./models/notices.ts";
import { numberText, t } from "./text/messages.ts";

export type View = TemplateResult | typeof nothing;

export const inputOf = (event: Event) => event.currentTarget as HTMLInputElement;

/** A script that is loaded twice must not throw. */
export function define(name: string, element: CustomElementConstructor): void {
  if (!customElements.get(name)) customElements.define(name, element);
}

export function noticeView(notice: Notice | undefined): View {
  if (!notice) return nothing;
  const role = notice.kind === "error" ? "alert" : "status";
  const items = notice.items && html`<ul>${notice.items.map((item) => html`<li>${item}</li>`)}</ul>`;
  const detail = notice.detail && html`<details><summary>${t("error.details")}</summary>${notice.detail}</details>`;
  return html`<div part="notice" class="notice ${notice.kind}" role=${role}>${notice.text}${items}${detail}</div>`;
}

interface ButtonOptions {
  look?: "primary" | "quiet";
  disabled?: boolean;
  /** Its name, where the text does not say enough. */
  label?: string;
}

export function button(text: string, press: () => unknown, { look, disabled, label }: ButtonOptions = {}): View {
  return html`
    <button
      type="button"
      part="button"
      class=${look ?? nothing}
      aria-label=${label ?? nothing}
      ?disabled=${disabled}
      @click=${press}
    >${text}</button>
  `;
}

export interface Choice<Value> {
  value: Value;
  label: string;
  selected: boolean;
}

/** Where the device's value is none of the choices, `otherwise` is shown in their place. */
export function optionsView<Value>(choices: Choice<Value>[], otherwise = ""): View {
  const current = choices.find(({ selected }) => selected);
  const option = (choice: Choice<Value>, index: number) =>
    html`<option value=${index} .selected=${live(choice === current)}>${choice.label}</option>`;
  return html`
    ${current ? nothing : html`<option value="" disabled .selected=${live(true)}>${otherwise}</option>`}
    ${choices.map(option)}
  `;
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
  return html`
    <div class="field">
      <span part="label" aria-hidden="true">${label}</span>
      <select part="select" aria-label=${label} @change=${changed}>${optionsView(choices, otherwise)}</select>
    </div>
  `;
}

/** "29.97", or a dash for an unknown rate. */
export function fpsText(fps: number | null | undefined): string {
  return fps ? numberText(Number(fps < 1 ? fps.toPrecision(3) : fps.toFixed(2)), 6) : "–";
}

export const nameOf = ({ label, name }: DeviceInfo): string => label ?? name;

export const programName = ({ pid, command }: Holder): string => (pid ? command : t("streamer.unknown"));

export const sizeText = ({ width, height }: Size): string => `${width} × ${height}`;
