import { noChange } from "lit";
import { Directive, directive, type ElementPart } from "lit/directive.js";
import { SLOP_PX } from "./touch.ts";

interface SliderOptions {
  value: unknown;
  /** A change is on its way, so `value` is about to be out of date. */
  isPending: boolean;
  /** All values of one drag, or of one spell at the keys, come with the same `gesture`. */
  set(value: number, gesture: object): unknown;
}

class Slider extends Directive {
  #input?: HTMLInputElement;
  #options?: SliderOptions;
  #gesture = {};
  #isDragged = false;
  /** A finger that has not moved sideways. The browser offers its `value` at once, which only a tap accepts. */
  #finger?: { x: number; y: number; isScrolling?: boolean; value?: number };

  render(_: SliderOptions) {
    return noChange;
  }

  override update({ element }: ElementPart, [options]: [SliderOptions]) {
    this.#options = options;
    this.#input ??= this.#listen(element as HTMLInputElement);
    if (!this.#isDragged && !options.isPending) this.#showValue();
    return noChange;
  }

  #showValue(): void {
    if (this.#input) this.#input.value = String(this.#options?.value);
  }

  #takeForScroll(): void {
    if (this.#finger) this.#finger.isScrolling = true;
  }

  #follow({ touches: [touch] }: TouchEvent): void {
    const finger = this.#finger;
    if (!finger || !touch || finger.isScrolling) return;
    const [across, down] = [Math.abs(touch.clientX - finger.x), Math.abs(touch.clientY - finger.y)];
    if (across > SLOP_PX && across > 2 * down) [this.#finger, this.#isDragged] = [undefined, true];
    else if (down > SLOP_PX) finger.isScrolling = true;
  }

  #listen(input: HTMLInputElement): HTMLInputElement {
    const on = <Name extends keyof HTMLElementEventMap>(name: Name, hear: (event: HTMLElementEventMap[Name]) => void) =>
      input.addEventListener(name, hear, { passive: true });
    on("pointerdown", ({ pointerType, clientX: x, clientY: y }) => {
      this.#gesture = {};
      this.#finger = pointerType === "touch" ? { x, y } : undefined;
      this.#isDragged = !this.#finger;
    });
    on("focus", () => {
      if (!this.#isDragged) this.#gesture = {};
    });
    on("touchmove", (event) => this.#follow(event));
    on("pointercancel", () => this.#takeForScroll());
    // A touch that stops a page in flight cannot be cancelled, which only a listener that is not passive is told.
    input.addEventListener("touchstart", ({ cancelable }) => cancelable || this.#takeForScroll(), { passive: false });
    on("touchend", () => {
      const { isScrolling, value } = this.#finger ?? {};
      if (!isScrolling && value !== undefined) this.#options?.set(value, this.#gesture);
    });
    for (const name of ["touchend", "touchcancel", "mouseup", "keydown"] as const)
      on(name, () => ([this.#finger, this.#isDragged] = [undefined, false]));
    // Firefox turns a focused slider with the wheel.
    on("wheel", () => input.blur());
    on("input", () => {
      if (!this.#finger) return void this.#options?.set(input.valueAsNumber, this.#gesture);
      this.#finger.value = input.valueAsNumber;
      this.#showValue();
    });
    return input;
  }
}

/** Ties a range input to a value of the device. A scroll that starts on it changes nothing. */
export const slider = directive(Slider);
