import { html, nothing } from "lit";
import { fpsOf } from "../../../protocol/video/fraction.ts";
import type { CameraState, Fraction, Settings } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { button, fpsText, selectField, type View } from "../parts.ts";
import { t } from "../text/messages.ts";
import { offeredRates } from "./frame-rate.ts";

type Choices = Pick<Settings, "format" | "width" | "height"> & { interval?: Fraction };

const nearest = <Item>(items: Item[], distance: (item: Item) => number) =>
  [...items].sort((a, b) => distance(a) - distance(b))[0];

/** The state that the camera would have. A size or rate that the chosen format lacks gives way to the nearest. */
function predict(state: CameraState, { interval, ...chosen }: Choices): CameraState {
  if (!state.format) return state;
  const wanted = { ...state.format, ...chosen };
  const sizes = state.modes.find(({ format }) => format === wanted.format)?.sizes ?? [];
  const size = nearest(
    sizes.filter((each) => each.type === "discrete"),
    ({ width, height }) => Math.abs(width - wanted.width) + Math.abs(height - wanted.height),
  );
  const intervals = (size ?? sizes[0])?.intervals ?? [];
  const wantedFps = fpsOf(interval) ?? state.frameRate.fps ?? 0;
  const rate = nearest(offeredRates(intervals), (each) => Math.abs((fpsOf(each) ?? 0) - wantedFps)) ?? null;
  return {
    ...state,
    format: { ...wanted, width: size?.width ?? wanted.width, height: size?.height ?? wanted.height },
    frameRate: { ...state.frameRate, intervals, interval: rate, fps: fpsOf(rate) },
  };
}

const modeText = ({ format, frameRate }: CameraState) =>
  `${format?.format} ${format?.width}x${format?.height} ${fpsText(frameRate.fps)}`;

/** Gathers a format, a size and a rate, so that together they cost one restart of the camera's streamer. */
export class ModeDraft {
  /** Whether a change of mode would restart a streamer. */
  isActive = false;
  #choices?: Choices;
  #model?: CameraModel;
  #isSending = false;

  constructor(private readonly changed: () => void) {}

  /** Returns the state to show: the actual one, with the choices so far. */
  follow(actual: CameraState, model: CameraModel): CameraState {
    this.isActive = this.#isSending || Boolean(actual.streamer && actual.hasRestartHook);
    if (!this.isActive || model !== this.#model) this.#choices = undefined;
    this.#model = model;
    return this.#choices ? predict(actual, this.#choices) : actual;
  }

  choose(choices: Choices): void {
    this.#choices = { ...this.#choices, ...choices };
    this.changed();
  }

  view(shown: CameraState, model: CameraModel): View {
    const { intervals, fps } = shown.frameRate;
    const rates = offeredRates(intervals).map((interval) => ({
      value: interval,
      label: t("rate.value", { fps: fpsText(fpsOf(interval)) }),
      selected: fpsText(fpsOf(interval)) === fpsText(fps),
    }));
    const program = shown.streamer?.pid ? shown.streamer.command : t("draft.streamer");
    const isChanged = model.state !== undefined && modeText(shown) !== modeText(model.state);
    const chooseRate = (interval: Fraction) => this.choose({ interval });
    const send = () => this.#send(shown, model);
    const discard = () => {
      this.#choices = undefined;
      this.changed();
    };
    return html`
      ${rates.length ? selectField(t("draft.rate"), rates, chooseRate, fpsText(fps)) : nothing}
      <div class="row">
        ${button(t("draft.apply", { program }), send, { look: "primary", disabled: !isChanged })}
        ${isChanged && !this.#isSending ? button(t("draft.discard"), discard, { look: "quiet" }) : nothing}
        <span class="muted" role="status">${this.#isSending ? t("draft.restarting", { program }) : nothing}</span>
      </div>
    `;
  }

  async #send({ format, frameRate: { interval } }: CameraState, model: CameraModel): Promise<void> {
    if (this.#isSending || !format) return;
    const sent = this.#choices;
    this.#isSending = true;
    this.changed();
    const { width, height } = format;
    const settings = { format: format.format, width, height, fps: interval ? { interval } : undefined };
    if ((await model.apply("format", t("step.mode"), settings)) && sent === this.#choices) this.#choices = undefined;
    this.#isSending = false;
    this.changed();
  }
}
