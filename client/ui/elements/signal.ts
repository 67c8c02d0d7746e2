import { html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import type { CameraState } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { button, inputOf, type View } from "../parts.ts";
import { t } from "../text/messages.ts";

/** The signal on an HDMI input, or its absence, with what can be done about it. */
export function signalView({ signal, followsSignal, source }: CameraState, model: CameraModel): View {
  if (!signal) return nothing;
  const { status, timings, differs } = signal;
  const takeTimings = () => model.apply("format", t("step.timings"), { timings: timings?.bt });
  const offerEdid = () =>
    model.act("format", async (camera) => {
      // An EDID that someone has chosen is not written over.
      if ((await camera.getEdid()).length) return { kind: "info", text: t("signal.hasEdid") };
      await camera.setEdid("hdmi");
      return undefined;
    });
  const follow = (event: Event) => {
    const { checked } = inputOf(event);
    return model.act("format", async (camera) => void (await camera.followSignal(checked)));
  };
  const name = timings?.name ?? "";
  const locked = differs
    ? t("signal.differs", { name, current: source.timings?.name ?? "" })
    : t("signal.locked", { name });
  return html`
    <div part="notice" class="notice row ${status === "locked" && !differs ? "done" : "adjusted"}">
      <p class="grow" role="status">${status === "locked" ? locked : t(`signal.${status}`)}</p>
      ${differs ? button(t("signal.use", { name }), takeTimings) : nothing}
      ${status === "none" ? button(t("signal.edid"), offerEdid) : nothing}
    </div>
    <label class="row">
      <input part="input" type="checkbox" .checked=${live(followsSignal)} @change=${follow}> ${t("signal.follow")}
    </label>
  `;
}
