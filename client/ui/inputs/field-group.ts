import { html, nothing } from "lit";
import { AsyncDirective, directive } from "lit/async-directive.js";
import { live } from "lit/directives/live.js";
import { quote } from "../../../protocol/errors.ts";
import { inputOf, noticeView, type View } from "../parts.ts";
import { t } from "../text/messages.ts";

interface Group<Key extends string> {
  labels: Record<Key, string>;
  values: Record<NoInfer<Key>, number>;
  send(values: Record<NoInfer<Key>, number>): Promise<unknown>;
  /** Further content for the same row. */
  after?: View;
}

class FieldGroup extends AsyncDirective {
  #group?: Group<string>;
  /** The text that has been typed but not sent, and the text that has been sent but not yet confirmed. */
  #typed: Record<string, string> = {};
  #sent: Record<string, string> = {};
  #errorText?: string;

  #textOf(key: string): string {
    return this.#typed[key] ?? this.#sent[key] ?? String(this.#group?.values[key]);
  }

  #redraw(): void {
    if (this.#group && this.isConnected) this.setValue(this.render(this.#group));
  }

  async #commit({ labels, send }: Group<string>): Promise<void> {
    if (Object.keys(this.#typed).length === 0) return;
    const keys = Object.keys(labels);
    const wrong = keys.find((key) => !/^\s*[-+]?\d{1,10}\s*$/.test(this.#textOf(key)));
    this.#errorText =
      wrong && t("controls.notWhole", { label: labels[wrong] ?? wrong, text: quote(this.#textOf(wrong)) });
    if (!wrong) {
      const sent = { ...this.#sent, ...this.#typed };
      [this.#sent, this.#typed] = [sent, {}];
      await send(Object.fromEntries(keys.map((key) => [key, Number(this.#textOf(key))])));
      if (this.#sent === sent) this.#sent = {};
    }
    this.#redraw();
  }

  render(group: Group<string>): View {
    this.#group = group;
    const pressed = (event: KeyboardEvent) => {
      if (event.key !== "Enter" && event.key !== "Escape") return;
      event.preventDefault();
      if (event.key === "Enter") return void this.#commit(group);
      [this.#typed, this.#errorText] = [{}, undefined];
      this.#redraw();
    };
    const left = (event: FocusEvent) => {
      const { form } = inputOf(event);
      const isNextField = event.relatedTarget instanceof HTMLInputElement && event.relatedTarget.form === form;
      // Switching to another window, perhaps to look up a number, does not finish the edit.
      const isWindowLeft = (form?.getRootNode() as ShadowRoot | undefined)?.activeElement === event.currentTarget;
      if (!isNextField && !isWindowLeft) void this.#commit(group);
    };
    const field = ([key, label]: [string, string]) => html`
      <label class="field short">
        <span part="label">${label}</span>
        <input
          part="input"
          inputmode="numeric"
          autocomplete="off"
          .value=${live(this.#textOf(key))}
          @input=${(event: Event) => Object.assign(this.#typed, { [key]: inputOf(event).value })}
          @focus=${(event: Event) => key in this.#typed || inputOf(event).select()}
          @keydown=${pressed}
          @blur=${left}
        >
      </label>
    `;
    return html`
      <form class="row fields group" @submit=${(event: Event) => event.preventDefault()}>
        ${Object.entries(group.labels).map(field)} ${group.after ?? nothing}
        ${noticeView(this.#errorText ? { kind: "error", text: this.#errorText } : undefined)}
      </form>
    `;
  }
}

const groupDirective = directive(FieldGroup);

/**
 * A group of integer fields that form one value. A driver would adjust a half-typed value, so the fields are sent
 * together, on Enter or when the focus leaves the group. They are text fields, because the mouse wheel changes a number
 * field.
 */
export function fieldGroup<Key extends string>(group: Group<Key>): View {
  return html`${groupDirective(group)}`;
}
