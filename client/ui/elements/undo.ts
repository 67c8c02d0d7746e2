import { html } from "lit";
import type { CameraModel } from "../models/camera-model.ts";
import { noticeView, type View } from "../parts.ts";

/** The button stays in place and keeps the focus when there is nothing left to undo. */
export function undoView(model: CameraModel): View {
  const step = model.writable ? model.history.last : undefined;
  return html`
    <div part="undo" class="undo">
      ${noticeView(model.notices.get("undo"))}
      <button part="button" aria-disabled=${!step} @click=${() => step && model.undo()}>Undo ${step?.label}</button>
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
