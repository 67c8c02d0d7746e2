import { html, nothing } from "lit";
import type { Camera, CameraState, DeviceInfo, Fraction } from "../../index.ts";
import { fieldGroup } from "../inputs/field-group.ts";
import { switchView } from "../inputs/switch.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { adjustment } from "../models/notices.ts";
import { selectMode } from "../models/selectors.ts";
import { button, noticeView, type View } from "../parts.ts";
import { t } from "../text/messages.ts";

const text = (value: unknown) => (typeof value === "object" && value ? Object.values(value).join("/") : String(value));

/** The fields of v4l2_streamparm, as the driver has them. */
export function advancedView({ streaming, frameRate }: CameraState, model: CameraModel, info: DeviceInfo): View {
  if (!streaming) return html`<p class="muted">${t("advanced.none")}</p>`;
  const isOutput = info.queues[0] === "output";
  const write = (field: string, value: number | Fraction) => async (camera: Camera) => {
    const parm = await camera.setParm({ [isOutput ? "output" : "capture"]: { [field]: value } });
    const granted: unknown = Object.entries(parm.capture ?? parm.output ?? {}).find(([name]) => name === field)?.[1];
    if (typeof value === "object") model.requested = value;
    return adjustment(
      text(granted) === text(value) ? undefined : t("advanced.adjusted", { field, value: text(granted) }),
    );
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
    model.changeMode("advanced", t("advanced.rateStep"), async (camera) => void (await camera.setFrameRate(0)));
  const interval = fieldGroup({
    labels: { numerator: t("advanced.numerator"), denominator: t("advanced.denominator") },
    values: frameRate.interval ?? { numerator: 0, denominator: 0 },
    send: (value) => model.changeMode("advanced", t("advanced.rateStep"), write("timeperframe", value)),
    after: frameRate.support === "adjustable" ? button(t("advanced.driversChoice"), driversChoice) : nothing,
  });
  const setQuality = (isOn: boolean) =>
    set(t("advanced.highQuality"), isOutput ? "outputmode" : "capturemode", Number(!isOn), Number(isOn));
  const buffers = isOutput ? "writebuffers" : "readbuffers";
  return html`
    <fieldset class="stack" ?disabled=${!model.writable}>
      ${interval}
      <div class="row fields">
        ${number(t(`advanced.${buffers}`), buffers, streaming.buffers)}
        ${number(t("advanced.extendedMode"), "extendedmode", streaming.extendedMode)}
      </div>
      <label class="row">
        ${switchView(streaming.highQuality, setQuality)} ${t("advanced.highQuality")}
      </label>
    </fieldset>
    ${noticeView(model.notices.get("advanced"))}
    <p class="muted">${info.driver} · ${info.bus} · ${info.id}</p>
  `;
}
