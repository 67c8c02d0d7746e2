import { noChange } from "lit";
import { Directive, directive, type ElementPart } from "lit/directive.js";

class DeviceValue extends Directive {
  #field?: HTMLInputElement;
  #isEdited = false;

  render(_value: unknown, _isPending?: boolean) {
    return noChange;
  }

  override update({ element }: ElementPart, [value, isPending]: [unknown, boolean?]) {
    if (!this.#field) {
      this.#field = element as HTMLInputElement;
      for (const name of ["input", "change", "blur"]) {
        element.addEventListener(name, () => {
          this.#isEdited = name === "input";
        });
      }
    }
    if (!this.#isEdited && !isPending && this.#field.value !== String(value)) this.#field.value = String(value);
    return noChange;
  }
}

/**
 * Keeps the device's value in a field, except while the user is typing or dragging there, or their change is on its
 * way.
 */
export const deviceValue = directive(DeviceValue);
