import { html, nothing } from "lit";
import { CtrlFlag } from "../../../codec-as/index.ts";
import { canStop } from "../../../protocol/video/control-range.ts";
import type { Camera, Control } from "../../index.ts";
import { entryLabel, hexText, labelOf } from "../control-words.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment } from "../models/notices.ts";
import { selectControl } from "../models/selectors.ts";
import { noticeView, type View } from "../parts.ts";
import { t } from "../text/messages.ts";
import { unitOf, withUnit } from "../units.ts";
import { type Editor, type EditorOptions, editorOf, rawField, shownValue } from "./control-editors.ts";
import { drawing, motionButtons } from "./motion.ts";

const RESET = "M3.5 9a4.6 4.6 0 1 0 1-4L3 6.5M3 3v3.5h3.5";
const INFO = "M8 1.5a6.5 6.5 0 1 0 .01 0M8 7.5V11M8 5v.1";

const currentEntry = (control: Control) => control.menu?.find(({ index }) => index === shownValue(control));

function blockedText(name: string, all: Control[]): string {
  const control = all.find((each) => each.name === name);
  const [mode, entry] = [control ? labelOf(control) : name, control && currentEntry(control)];
  return control && entry
    ? t("controls.blockedByMenu", { mode, value: entryLabel(control, entry) })
    : t("controls.blocked", { mode });
}

function hint(control: Control, all: Control[]): string | undefined {
  const { kind, flags, blockedBy, error } = control;
  if (kind === "motion" && !canStop(control)) return t("controls.cannotStop");
  if (error) return control.value === null ? t("controls.unreadable") : error.message;
  if (blockedBy) return blockedText(blockedBy, all);
  if (flags & CtrlFlag.READ_ONLY) return t("controls.readOnly");
  if (kind === "value" && flags & CtrlFlag.WRITE_ONLY) return t("controls.writeOnly");
  if (kind === "reading") return t("controls.reading");
  return flags & CtrlFlag.INACTIVE ? t("controls.inactive") : undefined;
}

function movingView(control: Control): View {
  const { value, movingTo } = control;
  if (movingTo === undefined) return nothing;
  const text =
    value === null ? t("controls.moving") : t("controls.movingAt", { value: withUnit(value, unitOf(control)) });
  return html`<p class="muted moving">${text}</p>`;
}

/** The control as the kernel has it. */
function factsView(editor: EditorOptions): View {
  const { control } = editor;
  const { id, name, label, kind, type, error, min, max } = control;
  const hasValue = kind !== "motion" && kind !== "action" && type !== "button" && type !== "unknown";
  const range = { min: String(min), max: String(max), default: String(control.default) };
  const lines = [
    [label, currentEntry(control)?.label].filter(Boolean).join(": "),
    html`<code>${name}</code> · <code>${hexText(id)}</code>`,
    error?.message ?? (type.startsWith("integer") && !control.menu && t("controls.range", range)),
  ];
  const field = rawField(editor, t("controls.rawNamed", { label: labelOf(control) }));
  return html`
    <div class="facts row">
      <p>${lines.filter(Boolean).map((line) => html`${line}<br>`)}</p>
      ${hasValue ? html`<label class="row">${t("controls.raw")} ${field}</label>` : nothing}
    </div>
  `;
}

interface Disclosure {
  isOpen: boolean;
  toggle(): void;
}

export function controlRow(control: Control, all: Control[], model: CameraModel, facts: Disclosure): View {
  const { id, kind, value, movingTo, flags, governs = [] } = control;
  const label = labelOf(control);
  const place = `control-${id}`;
  const disabled = !model.writable || kind === "reading" || Boolean(flags & (CtrlFlag.READ_ONLY | CtrlFlag.INACTIVE));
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
  const { layout, field, slider }: Editor =
    kind === "motion" ? { layout: "short", field: motionButtons(control, place, disabled, model) } : editorOf(editor);
  return html`
    <div part="row" class="control ${layout}">
      <label part="label" for=${place}>${label}</label>
      ${slider}
      <div class="editor">${field}</div>
      <button
        part="button"
        class="quiet reset"
        aria-label=${t("controls.reset", { label })}
        title=${t("controls.resetHint")}
        ?disabled=${disabled || isDefault}
        @click=${reset}
      >${drawing(RESET)}</button>
      <button
        part="button"
        class="quiet more"
        aria-label=${t("controls.details", { label })}
        title=${t("controls.detailsHint")}
        aria-expanded=${facts.isOpen}
        @click=${facts.toggle}
      >${drawing(INFO)}</button>
      ${movingView(control)} ${why ? html`<p class="muted">${why}</p>` : nothing}
      ${facts.isOpen ? factsView(editor) : nothing} ${noticeView(model.notices.get(place))}
    </div>
  `;
}
