import { css, html, nothing } from "lit";
import { fpsOf } from "../../../protocol/index.ts";
import type { CameraState, Settings, Size, SizeChoice, Source, Timings } from "../../index.ts";
import { fieldGroup } from "../inputs/field-group.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { define, fpsText, noticeView, selectField, sizeText, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { t } from "../text/messages.ts";
import { CameraElement } from "./camera-element.ts";
import { ModeDraft } from "./mode-draft.ts";
import { signalView } from "./signal.ts";
import { streamerView } from "./streamer.ts";
import "./frame-rate.ts";

type Apply = (label: string, settings: Settings) => Promise<unknown>;

function sizeView({ format, modes }: CameraState, apply: Apply): View {
  if (!format) return nothing;
  const sizes = modes.find((entry) => entry.format === format.format)?.sizes ?? [];
  const discrete = sizes.filter((size) => size.type === "discrete");
  const setSize = (size: Size) => apply(t("step.size"), size);
  if (discrete.length === 0)
    return fieldGroup({ labels: { width: t("area.width"), height: t("area.height") }, values: format, send: setSize });
  const fastest = ({ intervals }: SizeChoice) =>
    Math.max(0, ...intervals.map((choice) => fpsOf(choice.type === "discrete" ? choice.interval : choice.min) ?? 0));
  const choices = discrete
    .sort((a, b) => b.width * b.height - a.width * a.height)
    .map((size) => ({
      value: { width: size.width, height: size.height },
      label: fastest(size) ? t("format.upTo", { size: sizeText(size), fps: fpsText(fastest(size)) }) : sizeText(size),
      selected: size.width === format.width && size.height === format.height,
    }));
  return selectField(t("format.size"), choices, setSize, sizeText(format));
}

function sourceView({ source, signal }: CameraState, timings: Timings[], apply: Apply): View {
  const ports = (side: "input" | "output") => {
    const choices = source[`${side}s`].map(({ index, name }) => ({
      value: index,
      label: name,
      selected: index === source[side],
    }));
    return choices.length > 1
      ? selectField(t(`format.${side}`), choices, (index) => apply(t(`step.${side}`), { [side]: index }))
      : nothing;
  };
  const standards = source.standards.map(({ id, name, interval }) => ({
    value: id,
    label: `${name}, ${fpsText(fpsOf(interval))} ${t("unit.fps")}`,
    selected: id === source.standard?.id,
  }));
  const listed = timings.map(({ name }, index) => ({
    value: index,
    label: name,
    selected: name === source.timings?.name,
  }));
  const fields = [
    ports("input"),
    ports("output"),
    standards.length
      ? selectField(
          t("format.standard"),
          standards,
          (standard) => apply(t("step.standard"), { standard }),
          source.standard?.name,
        )
      : nothing,
    source.timings
      ? selectField(
          t("format.timings"),
          listed,
          (index) => apply(t("step.timings"), { timings: index }),
          source.timings.name,
        )
      : nothing,
  ];
  const status =
    source.inputs.find(({ index }) => index === source.input)?.status.filter((flag) => flag.startsWith("no_")) ?? [];
  const lacks = t("format.reports", { status: status.join(", ").replaceAll("_", " ") });
  return html`
    ${fields.some((field) => field !== nothing) ? html`<div class="row fields">${fields}</div>` : nothing}
    ${noticeView(status.length && !signal ? { kind: "adjusted", text: lacks } : undefined)}
  `;
}

/** `<v4l2-format>`: input, standard or timings, format, size and rate. */
export class FormatElement extends CameraElement {
  static override styles = [
    base,
    css`
      .field:not(.short) { flex-basis: 12em; }
    `,
  ];

  /** @internal */
  protected override readonly offersUndo = true;
  #timings: { of?: Source; list: Timings[] } = { list: [] };
  #draft = new ModeDraft(() => this.requestUpdate());

  /** The list is long and rarely needed, so it is not part of the state. */
  #loadTimings(source: Source, model: CameraModel): void {
    if (!source.timings || this.#timings.of === source) return;
    this.#timings.of = source;
    model.camera?.listTimings().then(
      (list) => {
        this.#timings.list = list;
        this.requestUpdate();
      },
      () => {},
    );
  }

  /** @internal */
  protected view(actual: CameraState, model: CameraModel): View {
    const draft = this.#draft;
    const state = draft.follow(actual, model);
    const { format, modes, source } = state;
    const apply: Apply = (label, settings) => model.apply("format", label, settings);
    const choose: Apply = draft.isActive ? async (_, settings) => draft.choose(settings) : apply;
    const formats = modes.map((entry) => ({
      value: entry.format,
      label: `${entry.format.trim()} (${entry.description})`,
      selected: entry.format === format?.format,
    }));
    this.#loadTimings(source, model);
    const setFormat = (value: string) => choose(t("step.format"), { format: value });
    const none = html`
      <p class="muted">${t("format.none")}</p>
    `;
    return html`
      ${this.nested ? nothing : streamerView(state)}
      <fieldset class="stack" ?disabled=${!model.writable}>
        ${sourceView(state, this.#timings.list, apply)} ${signalView(state, model)} ${format ? nothing : none}
        <div class="row fields">
          ${modes.length ? selectField(t("format.format"), formats, setFormat, format?.format) : nothing}
          ${sizeView(state, choose)}
        </div>
        ${draft.isActive ? draft.view(state, model) : nothing}
      </fieldset>
      ${noticeView(model.notices.get("format"))}
      ${draft.isActive ? nothing : html`<v4l2-frame-rate nested .model=${model}></v4l2-frame-rate>`}
    `;
  }
}

define("v4l2-format", FormatElement);
