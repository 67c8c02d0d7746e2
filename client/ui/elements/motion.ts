import { html } from "lit";
import { canStop } from "../../../protocol/video/control-range.ts";
import type { Control } from "../../index.ts";
import { labelOf } from "../control-words.ts";
import { whenHeld } from "../inputs/touch.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { type MotorInput, Motors } from "../models/motors.ts";
import type { View } from "../parts.ts";
import { t } from "../text/messages.ts";

/** How long a tap runs the motor. */
const NUDGE_MS = 150;

/** The buttons whose next click event only ends a hold, and so must not count as a tap. */
const held = new WeakSet<HTMLElement>();

export function canDrive(push: MotorInput, model: CameraModel): boolean {
  const { control, direction } = push;
  return control.kind !== "motion" || (canStop(control) && Math.sign(Motors.of(model).speedOf(push)) === direction);
}

/** A line drawing, given as a path in a square of 16. */
export const drawing = (path: string): View =>
  html`<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${path}"/></svg>`;
export const [PLUS, MINUS] = ["M3 8h10M8 3v10", "M3 8h10"];

/** A button that runs a motor for as long as it is held. */
export function holdButton(path: string, label: string, push: MotorInput, model: CameraModel, disabled = false): View {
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
    >${drawing(path)}</button>
  `;
}

export function motionButtons(control: Control, place: string, disabled: boolean, model: CameraModel): View {
  const button = (direction: 1 | -1, path: string, word: "decrease" | "increase") =>
    holdButton(
      path,
      t(`controls.${word}`, { label: labelOf(control) }),
      { control, direction, place },
      model,
      disabled,
    );
  return html`${button(-1, MINUS, "decrease")}${button(1, PLUS, "increase")}`;
}
