import { html } from "lit";
import { canStop, nearestLegal } from "../../../protocol/video/control-range.ts";
import type { Control } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import type { View } from "../parts.ts";

/** Heard on the window, because the button may be gone or disabled by then. */
const RELEASES = ["pointerup", "pointercancel", "keyup", "blur", "visibilitychange"];

function hold(model: CameraModel, place: string, { id }: Control, speed: number): void {
  const listening = new AbortController();
  const { camera } = model;
  function release(event: Event): void {
    // Pressing one button takes the focus from another.
    if (event.type === "blur" && event.target !== window) return;
    listening.abort();
    // Without a connection the agent has stopped it already.
    camera?.stopMove().catch((error) => (model.available ? model.act(place, () => Promise.reject(error)) : undefined));
  }
  for (const name of RELEASES) window.addEventListener(name, release, { capture: true, signal: listening.signal });
  void model.act(place, async (held) => void (await held.move({ [id]: speed })));
}

/** A button for each direction, which runs the motor for as long as it is held. */
export function motionButtons(control: Control, place: string, disabled: boolean, model: CameraModel): View {
  const button = (direction: number, sign: string, word: string) => {
    // What a motor gives as its default is a speed.
    const speed = nearestLegal(control, direction * (Math.abs(Number(control.default)) || Number(control.step) || 1));
    const start = () => hold(model, place, control, speed);
    const isOff = disabled || !canStop(control) || Math.sign(speed) !== direction;
    return html`<button class="grow hold" aria-label="${control.label}, hold to ${word}" ?disabled=${isOff}
      @pointerdown=${({ button }: PointerEvent) => button === 0 && !isOff && model.writable && start()}
      @contextmenu=${(event: Event) => event.preventDefault()}
      @keydown=${({ key, repeat }: KeyboardEvent) => (key === " " || key === "Enter") && !repeat && start()}>${sign}</button>`;
  };
  return html`${button(-1, "−", "decrease")}${button(1, "+", "increase")}`;
}
