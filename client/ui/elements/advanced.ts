import { html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import type { Camera, CameraState, DeviceInfo, Fraction } from "../../index.ts";
import { fieldGroup } from "../inputs/field-group.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment } from "../models/notices.ts";
import { selectMode } from "../models/selectors.ts";
import { button, inputOf, noticeView, type View } from "../parts.ts";

const text = (value: unknown) => (typeof value === "object" && value ? Object.values(value).join("/") : String(value));

/** The fields of v4l2_streamparm, as the driver has them. */
export function advancedView({ streaming, frameRate }: CameraState, model: CameraModel, info: DeviceInfo): View {
  if (!streaming) return html`<p class="muted">This driver has no streaming parameters.</p>`;
  const isOutput = info.queues[0] === "output";
  const write = (field: string, value: number | Fraction) => async (camera: Camera) => {
    const parm = await camera.setParm({ [isOutput ? "output" : "capture"]: { [field]: value } });
    const granted: unknown = Object.entries(parm.capture ?? parm.output ?? {}).find(([name]) => name === field)?.[1];
    if (typeof value === "object") model.requested = value;
    return adjustment(text(granted) === text(value) ? undefined : `The driver set ${field} to ${text(granted)}.`);
  };
  const set = (label: string, field: string, old: number, value: number) =>
    model.act("advanced", write(field, value), { step: { label, revert: write(field, old) }, dependsOn: selectMode });
  const number = (label: string, field: string, old: number) =>
    fieldGroup({
      labels: { value: label },
      values: { value: old },
      send: ({ value }) => set(label, field, old, value),
    });
  const driversChoice = () =>
    model.changeMode("advanced", "frame rate", async (camera) => void (await camera.setFrameRate(0)));
  const interval = fieldGroup({
    labels: { numerator: "Interval numerator", denominator: "Interval denominator" },
    values: frameRate.interval ?? { numerator: 0, denominator: 0 },
    send: (value) => model.changeMode("advanced", "frame rate", write("timeperframe", value)),
    after: frameRate.support === "adjustable" ? button("Driver's choice", driversChoice) : nothing,
  });
  const setQuality = (event: Event) => {
    const isOn = Number(inputOf(event).checked);
    return set("High quality mode", isOutput ? "outputmode" : "capturemode", 1 - isOn, isOn);
  };
  return html`
    <fieldset class="stack" ?disabled=${!model.writable}>
      ${interval}
      <div class="row fields">
        ${number(`${isOutput ? "Write" : "Read"} buffers`, `${isOutput ? "write" : "read"}buffers`, streaming.buffers)}
        ${number("Extended mode", "extendedmode", streaming.extendedMode)}
      </div>
      <label class="row">
        <input part="input" type="checkbox" .checked=${live(streaming.highQuality)} @change=${setQuality}>
        High quality mode
      </label>
    </fieldset>
    ${noticeView(model.notices.get("advanced"))}
    <p class="muted">${info.driver} · ${info.bus} · ${info.id}</p>
  `;
}
