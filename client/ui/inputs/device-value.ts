import { noChange } from "lit";
import { Directive, directive, type ElementPart } from "lit/directive.js";

class DeviceValue extends Directive {
  #field?: HTMLInputElement;
  #value = "";
  #isEdited = false;

  render(_value: unknown) {
    return noChange;
  }

  override update({ element }: ElementPart, [value]: [unknown]) {
    this.#field ??= this.#listen(element as HTMLInputElement);
    this.#value = String(value);
    if (!this.#isEdited && this.#field.value !== this.#value) this.#field.value = this.#value;
    return noChange;
  }

  #listen(field: HTMLInputElement): HTMLInputElement {
    for (const name of ["input", "change", "blur"]) {
      field.addEventListener(name, () => {
        this.#isEdited = name === "input";
      });
    }
    field.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") [this.#isEdited, field.value] = [false, this.#value];
    });
    return field;
  }
}

/** Keeps the device's value in a text field, except while the user is typing there. Escape brings it back. */
export const deviceValue = directive(DeviceValue);
