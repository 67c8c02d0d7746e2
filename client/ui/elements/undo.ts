import { html } from "lit";
import { icon } from "../icons.ts";
import type { CameraModel } from "../models/camera-model.ts";
import type { View } from "../parts.ts";
import { t } from "../text/messages.ts";

/** The button stays in place and keeps the focus when there is nothing left to undo. */
export function undoView(model: CameraModel): View {
  const step = model.writable ? model.history.last : undefined;
  const undo = () => step && model.undo();
  return html`
    <div part="undo" class="undo">
      <button part="button" aria-disabled=${!step} @click=${undo}>
        ${icon("undo")} <span>${step ? t("undo.step", { step: step.label }) : t("undo")}</span>
      </button>
    </div>
  `;
}

/** Ctrl+Z or Command+Z, except in a field that has an undo of its own. */
export function undoByKey(event: KeyboardEvent, model: CameraModel): void {
  if (event.key !== "z" || !(event.ctrlKey || event.metaKey) || event.shiftKey || !model.writable) return;
  const [target] = event.composedPath();
  if ((target as Element).matches("textarea, input:not([type=range], [type=checkbox])")) return;
  event.preventDefault();
  model.undo();
}
