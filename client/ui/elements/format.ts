import { css, html, nothing } from "lit";
import { fpsOf } from "../../../protocol/index.ts";
import type { CameraState, Settings, Size, SizeChoice, Source, Timings } from "../../index.ts";
import { fieldGroup } from "../inputs/field-group.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { define, fpsText, noticeView, selectField, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { CameraElement } from "./camera-element.ts";
import { ModeDraft } from "./mode-draft.ts";
import { streamerView } from "./streamer.ts";
import "./frame-rate.ts";

type Apply = (label: string, settings: Settings) => Promise<unknown>;

function sizeView({ format, modes }: CameraState, apply: Apply): View {
  if (!format) return nothing;
  const sizes = modes.find((entry) => entry.format === format.format)?.sizes ?? [];
  const discrete = sizes.filter((size) => size.type === "discrete");
  const setSize = (size: Size) => apply("size", size);
  if (discrete.length === 0)
    return fieldGroup({ labels: { width: "Width", height: "Height" }, values: format, send: setSize });
  const fastest = ({ intervals }: SizeChoice) =>
    Math.max(0, ...intervals.map((choice) => fpsOf(choice.type === "discrete" ? choice.interval : choice.min) ?? 0));
  const choices = discrete
    .sort((a, b) => b.width * b.height - a.width * a.height)
    .map((size) => ({
      value: { width: size.width, height: size.height },
      label: `${size.width} × ${size.height}${fastest(size) ? `, up to ${fpsText(fastest(size))} fps` : ""}`,
      selected: size.width === format.width && size.height === format.height,
    }));
  return selectField("Size", choices, setSize, `${format.width} × ${format.height}`);
}

function sourceView(source: Source, timings: Timings[], apply: Apply): View {
  const ports = (label: string, side: "input" | "output") => {
    const choices = source[`${side}s`].map(({ index, name }) => ({
      value: index,
      label: name,
      selected: index === source[side],
    }));
    return choices.length > 1 ? selectField(label, choices, (index) => apply(side, { [side]: index })) : nothing;
  };
  const standards = source.standards.map(({ id, name, interval }) => ({
    value: id,
    label: `${name}, ${fpsText(fpsOf(interval))} fps`,
    selected: id === source.standard?.id,
  }));
  const listed = timings.map(({ name }, index) => ({
    value: index,
    label: name,
    selected: name === source.timings?.name,
  }));
  const fields = [
    ports("Input", "input"),
    ports("Output", "output"),
    standards.length
      ? selectField("Standard", standards, (standard) => apply("standard", { standard }), source.standard?.name)
      : nothing,
    source.timings
      ? selectField("Timings", listed, (index) => apply("timings", { timings: index }), source.timings.name)
      : nothing,
  ];
  const status =
    source.inputs.find(({ index }) => index === source.input)?.status.filter((flag) => flag.startsWith("no_")) ?? [];
  const lacks = `This input reports ${status.join(", ").replaceAll("_", " ")}.`;
  return html`
    ${fields.some((field) => field !== nothing) ? html`<div class="row fields">${fields}</div>` : nothing}
    ${noticeView(status.length ? { kind: "adjusted", text: lacks } : undefined)}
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
    const setFormat = (value: string) => choose("format", { format: value });
    const none = html`
      <p class="muted">This device has no format yet. A loopback gets one when its producer starts.</p>
    `;
    return html`
      ${this.nested ? nothing : streamerView(state)}
      <fieldset class="stack" ?disabled=${!model.writable}>
        ${sourceView(source, this.#timings.list, apply)} ${format ? nothing : none}
        <div class="row fields">
          ${modes.length ? selectField("Format", formats, setFormat, format?.format) : nothing}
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
