import { html } from "lit";
import { canStop } from "../../../protocol/video/control-range.ts";
import type { Control } from "../../index.ts";
import { whenHeld } from "../inputs/touch.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { type MotorInput, Motors } from "../models/motors.ts";
import type { View } from "../parts.ts";

/** How long a tap runs the motor. */
const NUDGE_MS = 150;

/** The buttons whose next click event only ends a hold, and so must not count as a tap. */
const held = new WeakSet<HTMLElement>();

export function canDrive(push: MotorInput, model: CameraModel): boolean {
  const { control, direction } = push;
  return control.kind !== "motion" || (canStop(control) && Math.sign(Motors.of(model).speedOf(push)) === direction);
}

/** A button that runs a motor for as long as it is held. */
export function holdButton(sign: string, label: string, push: MotorInput, model: CameraModel, disabled = false): View {
  const motors = Motors.of(model);
  const isOff = disabled || !canDrive(push, model);
  const start = (button: HTMLElement, holder: number | string) => {
    held.add(button);
    if (!isOff) motors.press(holder, push);
  };
  const touched = (event: PointerEvent) => {
    const button = event.currentTarget as HTMLElement;
    held.delete(button);
    whenHeld(event, () => start(button, event.pointerId));
  };
  const pressed = (event: KeyboardEvent) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    if (!event.repeat) start(event.currentTarget as HTMLElement, event.code);
  };
  const tapped = (event: Event) => {
    if (held.delete(event.currentTarget as HTMLElement)) return;
    motors.press("tap", push);
    setTimeout(() => motors.release("tap"), NUDGE_MS);
  };
  return html`
    <button
      part="button ${motors.isHeld(push) ? "selected" : ""}"
      class="hold"
      aria-label=${label}
      ?disabled=${isOff}
      @pointerdown=${touched}
      @keydown=${pressed}
      @click=${tapped}
      @contextmenu=${(event: Event) => event.preventDefault()}
    >${sign}</button>
  `;
}

export function motionButtons(control: Control, place: string, disabled: boolean, model: CameraModel): View {
  const button = (direction: 1 | -1, sign: string, word: string) =>
    holdButton(sign, `${control.label}, hold to ${word}`, { control, direction, place }, model, disabled);
  return html`${button(-1, "−", "decrease")}${button(1, "+", "increase")}`;
}
