import { css, html, nothing } from "lit";
import { CtrlFlag } from "../../../codec-as/index.ts";
import { canStop } from "../../../protocol/video/control-range.ts";
import type { Camera, Control } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment } from "../models/notices.ts";
import { selectControl } from "../models/selectors.ts";
import { noticeView, type View } from "../parts.ts";
import { unitOf, withUnit } from "../units.ts";
import { type EditorOptions, editorView, rawView } from "./control-editors.ts";
import { motionButtons } from "./motion.ts";

export const rowStyles = css`
  .control {
    display: grid;
    grid-template-columns: minmax(0, 2fr) minmax(0, 3fr) 2.4em;
    align-items: center;
    gap: 0 0.6em;
    padding: 0.25em 0;
  }
  .control label { overflow-wrap: anywhere; line-height: 1.25; }
  .control .notice { grid-column: 1 / -1; }
  .below {
    grid-column: 1 / -2;
    display: flex;
    align-items: start;
    gap: 0.6em;
  }
  .editor, .raw {
    display: flex;
    align-items: center;
    gap: 0.4em;
  }
  .raw { margin: 0.2em 0 0 auto; }
  .raw input.value { min-height: 1.9em; padding-block: 0; }
  [type="range"] { min-height: 2em; }
  .value {
    width: 4.6em;
    text-align: right;
    font-variant-numeric: tabular-nums;
  }
  .value.long { width: 6.4em; }
  .reset { padding: 0; }
  .reset:disabled { visibility: hidden; }
  @container (max-width: 26em) {
    .control:not(:has([type="checkbox"])) { grid-template-columns: minmax(0, 1fr) 2.4em; }
    .control:not(:has([type="checkbox"])) label { grid-column: 1 / -1; margin: 0.3em 0 0.15em; }
    .control:has([type="checkbox"]) { grid-template-columns: minmax(0, 1fr) auto 2.4em; }
  }
  @container (max-width: 15em) {
    .editor { flex-wrap: wrap; }
    [type="range"].grow { flex-basis: 100%; }
    .below { grid-column: 1 / -1; flex-wrap: wrap; }
  }
`;

function hint(control: Control, all: Control[]): string | undefined {
  const { kind, flags, blockedBy, error, value, movingTo } = control;
  if (movingTo !== undefined)
    return value === null ? "On its way." : `On its way, now at ${withUnit(value, unitOf(control))}.`;
  if (kind === "motion" && !canStop(control)) return "The driver cannot stop this motor. Set its position instead.";
  if (error) return `The device cannot read this control (${error.errno ?? error.code}).`;
  if (blockedBy)
    return `Set automatically while ${all.find(({ name }) => name === blockedBy)?.label ?? blockedBy} is on.`;
  if (flags & CtrlFlag.READ_ONLY) return "Read-only.";
  if (kind === "value" && flags & CtrlFlag.WRITE_ONLY)
    return "The camera does not say what it is set to. This shows what was last sent.";
  if (kind === "reading") return "A live reading.";
  if (flags & CtrlFlag.INACTIVE) return "Inactive: another setting, or the current input, overrides it.";
  // An empty line is reserved, so that rows do not shift under a finger when a move begins or ends.
  return kind === "position" ? "\u00a0" : undefined;
}

export function controlRow(control: Control, all: Control[], model: CameraModel): View {
  const { id, name, label, kind, value, movingTo, flags, governs = [] } = control;
  const place = `control-${id}`;
  const disabled = kind === "reading" || Boolean(flags & (CtrlFlag.READ_ONLY | CtrlFlag.INACTIVE));
  const only = [id, ...all.filter((other) => governs.includes(other.name)).map((other) => other.id)];
  const change = (write: (camera: Camera) => Promise<{ reason?: string } | undefined>, gesture?: object) =>
    model.act(place, async (camera) => adjustment((await write(camera))?.reason), {
      step: { label, only, gesture },
      dependsOn: selectControl(id),
    });
  const editor: EditorOptions = {
    control,
    id: place,
    disabled,
    isPending: Boolean(model.pending.get(place)),
    set: (input, gesture) =>
      change((camera) => camera.setControl(id, typeof input === "function" ? input() : input), gesture),
  };
  const reset = () => change(async (camera) => (await camera.resetControls([id])).adjusted[0]);
  const isDefault = value === null || kind === "motion" || kind === "action" || (movingTo ?? value) === control.default;
  const why = hint(control, all);
  return html`
    <div part="row" class="control">
      <label part="label" for=${place} title=${name}>${label}</label>
      <div class="editor">
        ${kind === "motion" ? motionButtons(control, place, disabled, model) : editorView(editor)}
      </div>
      <button
        part="button"
        class="quiet reset"
        aria-label="Reset ${label}"
        title="Reset to the default"
        ?disabled=${disabled || isDefault}
        @click=${reset}
      >↺</button>
      <div class="below">${why ? html`<p class="muted">${why}</p>` : nothing} ${rawView(editor)}</div>
      ${noticeView(model.notices.get(place))}
    </div>
  `;
}
