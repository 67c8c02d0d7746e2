import { html, nothing } from "lit";
import { repeat } from "lit/directives/repeat.js";
import { isListed } from "../../../protocol/video/listing.ts";
import type { DeviceInfo, Host, Settings, V4l2Error } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { errorNotice, type Notice } from "../models/notices.ts";
import { nameOf, noticeView, type View } from "../parts.ts";
import { t } from "../text/messages.ts";

/** Where one camera points means nothing to another, and copying it would start motors. */
const AIM = ["pan_absolute", "tilt_absolute"];

/** Applies all that fits, and says what did not. */
async function copyTo(host: Host, target: DeviceInfo, { controls = {}, ...mode }: Settings): Promise<Notice> {
  const name = nameOf(target);
  try {
    const camera = await host.open(target.id);
    const wanted = Object.entries(controls).filter(([control]) => !AIM.includes(control));
    const { failed, adjusted } = await camera
      .apply({ ...mode, controls: Object.fromEntries(wanted) }, { partial: true })
      .finally(() => camera.close());
    const misfits = [
      ...failed.map((each) => `${each.setting}: ${errorNotice(each).text}`),
      ...adjusted.map(({ reason }) => reason),
    ];
    if (misfits.length === 0) return { kind: "done", text: t("copy.done", { name }) };
    return { kind: "adjusted", text: t("copy.partly", { name }), items: misfits };
  } catch (error) {
    const notice = errorNotice(error as V4l2Error);
    return { ...notice, text: t("copy.failed", { name, reason: notice.text }) };
  }
}

export function copySettingsView({ id, kind }: DeviceInfo, model: CameraModel): View {
  const { host, devices = [] } = model.hostModel;
  const others = devices.filter((each) => each.id !== id && each.kind === kind && isListed(each));
  if (!host || host.readOnly || others.length === 0) return nothing;
  const placeOf = (target: DeviceInfo) => `copy to ${target.id}`;
  const copy = (event: SubmitEvent) => {
    event.preventDefault();
    const chosen = new FormData(event.currentTarget as HTMLFormElement).getAll("target");
    model.notices.prune((_, place) => place.startsWith("copy"));
    if (chosen.length === 0) void model.act("copy", async () => ({ kind: "info", text: t("copy.choose") }));
    for (const target of others.filter((each) => chosen.includes(each.id)))
      void model.act(placeOf(target), async (camera) => copyTo(host, target, await camera.settings()));
  };
  const choice = (target: DeviceInfo) => html`
    <label class="row">
      <input part="input" type="checkbox" name="target" value=${target.id}>
      ${nameOf(target)} <span class="muted">${target.path}</span>
    </label>
  `;
  return html`
    <details>
      <summary>${t("copy.title")}</summary>
      <form @submit=${copy}>
        <fieldset class="stack" ?disabled=${!model.available}>
          ${repeat(others, (target) => target.id, choice)}
          <p class="muted">${t("copy.hint")}</p>
          <div><button part="button">${t("copy.button")}</button></div>
          ${["copy", ...others.map(placeOf)].map((place) => noticeView(model.notices.get(place)))}
        </fieldset>
      </form>
    </details>
  `;
}
