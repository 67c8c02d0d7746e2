import { html, nothing } from "lit";
import type { Camera, CameraState, FrameRate, Rate } from "../../index.ts";
import { deviceValue } from "../inputs/device-value.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment } from "../models/notices.ts";
import { define, fpsText, inputOf, noticeView, type View } from "../parts.ts";
import { t } from "../text/messages.ts";
import { plainNumber } from "../units.ts";
import { CameraElement } from "./camera-element.ts";

/** The rate of a device's second queue, such as the one that an encoder writes into its stream. */
class OtherQueueElement extends CameraElement {
  #readWith?: FrameRate;
  #rate?: FrameRate;

  #show = (rate: FrameRate): void => {
    this.#rate = rate;
    this.requestUpdate();
  };

  protected view({ frameRate }: CameraState, model: CameraModel): View {
    const queue = model.camera?.info.queues[1];
    // Setting the first queue's rate can set this one too.
    if (this.#readWith !== frameRate) model.camera?.getFrameRate({ queue }).then(this.#show, () => {});
    this.#readWith = frameRate;
    if (!this.#rate || this.#rate.support === "unsupported") return nothing;
    const { fps, interval } = this.#rate;
    const write = (rate: Rate) => async (camera: Camera) => {
      const granted = await camera.setFrameRate(rate, { queue });
      this.#show(granted);
      return adjustment(granted.reason);
    };
    const step = { label: t("advanced.rateStep"), revert: write(interval ? { interval } : 0) };
    const set = (event: Event) => model.act("other queue", write(plainNumber(inputOf(event).value)), { step });
    return html`
      <label class="field">
        <span part="label">${t(queue === "output" ? "advanced.outputRate" : "advanced.captureRate")}</span>
        <input part="input" ?disabled=${!model.writable} ${deviceValue(fpsText(fps))} @change=${set}>
      </label>
      ${noticeView(model.notices.get("other queue"))}
    `;
  }
}

define("v4l2-other-queue", OtherQueueElement);
