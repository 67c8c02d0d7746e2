import { html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import type { CameraState, DeviceInfo, Fraction } from "../../index.ts";
import { adjustment, type CameraModel } from "../models/camera-model.ts";
import { inputOf, noticeView, numberField, type View } from "../parts.ts";

/** The fields of v4l2_streamparm, as the driver has them. */
export function advancedView({ streaming, frameRate }: CameraState, model: CameraModel, info: DeviceInfo): View {
  if (!streaming) return html`<p class="muted">This driver has no streaming parameters.</p>`;
  const isOutput = info.queues[0] === "output";
  const [modeField, buffersField] = isOutput ? ["outputmode", "writebuffers"] : ["capturemode", "readbuffers"];
  const set = (field: string, value: number | Fraction) =>
    model.act("advanced", async (camera) => {
      const parm = await camera.setParm({ [isOutput ? "output" : "capture"]: { [field]: value } });
      const granted: unknown = Object.entries(parm.capture ?? parm.output ?? {}).find(([name]) => name === field)?.[1];
      const text = (shown: unknown) =>
        typeof shown === "object" && shown ? Object.values(shown).join("/") : String(shown);
      return adjustment(text(granted) === text(value) ? undefined : `The driver set ${field} to ${text(granted)}.`);
    });
  const interval = frameRate.interval ?? { numerator: 0, denominator: 0 };
  const term = (label: string, key: keyof Fraction) =>
    numberField(label, interval[key], (value) => set("timeperframe", { ...interval, [key]: value }), { min: 0 });
  const driversChoice = () => model.act("advanced", async (camera) => void (await camera.setFrameRate(0)));
  return html`<fieldset class="stack" ?disabled=${!model.writable}>
      <div class="row fields">
        ${term("Interval numerator", "numerator")}${term("Interval denominator", "denominator")}
        ${frameRate.support === "adjustable" ? html`<button @click=${driversChoice}>Driver's choice</button>` : nothing}
      </div>
      <div class="row fields">
        ${numberField(isOutput ? "Write buffers" : "Read buffers", streaming.buffers, (value) => set(buffersField, value), { min: 0 })}
        ${numberField("Extended mode", streaming.extendedMode, (value) => set("extendedmode", value), { min: 0 })}
      </div>
      <label class="row">
        <input type="checkbox" .checked=${live(streaming.highQuality)} @change=${(event: Event) => set(modeField, Number(inputOf(event).checked))}>High quality mode
      </label>
    </fieldset>
    ${noticeView(model.notices.get("advanced"))}
    <p class="muted">${info.driver} · ${info.bus} · ${info.id}</p>`;
}
