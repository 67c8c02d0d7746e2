import { css, html, nothing } from "lit";
import { compareFractions, fpsOf } from "../../../protocol/index.ts";
import type { CameraState, Fraction, IntervalChoice, Rate } from "../../index.ts";
import { deviceValue } from "../inputs/device-value.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment } from "../models/notices.ts";
import { define, fpsText, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { t, withDecimalPoint } from "../text/messages.ts";
import { CameraElement } from "./camera-element.ts";
import { streamerView } from "./streamer.ts";

const COMMON_RATES = [120, 60, 30, 25, 15, 10, 5, 1];

/** The rates to offer as buttons, fastest first: those listed, or the common ones within a range. */
export function offeredRates(intervals: IntervalChoice[]): Fraction[] {
  const all = intervals.flatMap((choice) => {
    if (choice.type === "discrete") return fpsOf(choice.interval) ? choice.interval : [];
    const common = COMMON_RATES.map((denominator) => ({ numerator: 1, denominator }));
    return common.filter((each) => compareFractions(choice.min, each) <= 0 && compareFractions(each, choice.max) <= 0);
  });
  return all.sort(compareFractions).filter((each, index) => fpsText(fpsOf(each)) !== fpsText(fpsOf(all[index - 1])));
}

/** `<v4l2-frame-rate>`: the rates of the current mode, with free entry where the device has a range. */
export class FrameRateElement extends CameraElement {
  static override styles = [
    base,
    css`
      :host { --preferred-width: 20em; }
    `,
  ];

  /** @internal */
  protected view(state: CameraState, model: CameraModel): View {
    const { support, fps, intervals } = state.frameRate;
    const set = (rate: Rate) =>
      model.changeMode("rate", t("step.rate"), async (camera) => {
        const { requested, reason } = await camera.setFrameRate(rate);
        model.requested = requested;
        return adjustment(reason);
      });
    const button = (interval: Fraction) => {
      const label = fpsText(fpsOf(interval));
      const isCurrent = label === fpsText(fps);
      return html`
        <button
          part="button ${isCurrent ? "selected" : ""}"
          aria-pressed=${isCurrent}
          aria-label=${t("rate.value", { fps: label })}
          @click=${() => set({ interval })}
        >${label}</button>
      `;
    };
    const range = intervals.find((choice) => choice.type !== "discrete");
    const span = range
      ? t("rate.range", { least: fpsText(fpsOf(range.max)), most: fpsText(fpsOf(range.min)) })
      : t("rate.any");
    // A phone's number pads have no slash.
    const entry = html`
      <label class="row">
        <input
          part="input"
          size="10"
          aria-label=${t("rate.entry")}
          ${deviceValue(fps ? fpsText(fps) : "")}
          @change=${(event: Event) => set(withDecimalPoint(inputOf(event).value))}
        >
        <span class="muted">${span}</span>
      </label>
    `;
    const fixed = fps ? t("rate.value", { fps: fpsText(fps) }) : t("rate.unknown");
    const body = {
      unsupported: () => html`<p>${t("rate.unsupported")}</p>`,
      fixed: () => html`<p>${fixed} <span class="muted">${t("rate.fixed")}</span></p>`,
      adjustable: () => html`
        <div class="stack">
          <div class="chips">${offeredRates(intervals).map(button)}</div>
          ${range || intervals.length < 2 ? entry : nothing}
        </div>
      `,
    };
    return html`
      ${this.nested ? nothing : streamerView(state)}
      <fieldset ?disabled=${!model.writable}>
        <legend part="label">${t("rate.legend")}</legend>
        ${body[support]()}
      </fieldset>
      ${noticeView(model.notices.get("rate"))}
    `;
  }
}

define("v4l2-frame-rate", FrameRateElement);
