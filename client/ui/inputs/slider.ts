import { noChange } from "lit";
import { Directive, directive, type ElementPart } from "lit/directive.js";
import { SLOP_PX } from "./touch.ts";

interface SliderOptions {
  value: unknown;
  /** A change has been sent, so `value` is about to be out of date. */
  isPending: boolean;
  /** All values from one drag, or from one run of key presses, come with the same `gesture`. */
  set(value: number, gesture: object): unknown;
}

class Slider extends Directive {
  #input?: HTMLInputElement;
  #options?: SliderOptions;
  #gesture = {};
  #isDragged = false;
  /** A touch that has not moved sideways. The browser proposes a `value` at once, but it is used only for a tap. */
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

  #markAsScrolling(): void {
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
    const on = <Name extends keyof HTMLElementEventMap>(
      name: Name,
      listener: (event: HTMLElementEventMap[Name]) => void,
    ) => input.addEventListener(name, listener, { passive: true });
    on("pointerdown", ({ pointerType, clientX: x, clientY: y }) => {
      this.#gesture = {};
      this.#finger = pointerType === "touch" ? { x, y } : undefined;
      this.#isDragged = !this.#finger;
    });
    on("focus", () => {
      if (!this.#isDragged) this.#gesture = {};
    });
    on("touchmove", (event) => this.#follow(event));
    on("pointercancel", () => this.#markAsScrolling());
    // A touch that stops momentum scrolling is not cancelable, but only a non-passive listener can see that.
    input.addEventListener("touchstart", ({ cancelable }) => cancelable || this.#markAsScrolling(), { passive: false });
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
