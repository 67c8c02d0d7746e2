import { html, nothing } from "lit";
import type { CameraState, FrameRate } from "../../index.ts";
import { deviceValue } from "../device-value.ts";
import { adjustment, type CameraModel } from "../models/camera-model.ts";
import { define, fpsText, inputOf, noticeView, type View } from "../parts.ts";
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
    const set = (event: Event) => {
      const { value } = inputOf(event);
      return model.act("other queue", async (camera) => {
        const granted = await camera.setFrameRate(value, { queue });
        this.#show(granted);
        return adjustment(granted.reason);
      });
    };
    return html`<label class="field"><span>Frame rate of the ${queue} queue</span>
        <input inputmode="decimal" ?disabled=${!model.writable} ${deviceValue(fpsText(this.#rate.fps))} @change=${set}></label>
      ${noticeView(model.notices.get("other queue"))}`;
  }
}

define("v4l2-other-queue", OtherQueueElement);
