import { html, nothing } from "lit";
import { repeat } from "lit/directives/repeat.js";
import { isListed } from "../../../protocol/video/listing.ts";
import type { DeviceInfo, Host, Settings } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import type { Notice } from "../models/notices.ts";
import { nameOf, noticeView, type View } from "../parts.ts";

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
      ...failed.map(({ setting, message }) => `${setting}: ${message}`),
      ...adjusted.map(({ reason }) => reason),
    ];
    if (misfits.length === 0) return { kind: "done", text: `Copied to ${name}.` };
    return { kind: "adjusted", text: `Copied to ${name}, except for what did not fit:`, items: misfits };
  } catch (error) {
    return { kind: "error", text: `Nothing was copied to ${name}. ${(error as Error).message}` };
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
    if (chosen.length === 0) void model.act("copy", async () => ({ kind: "info", text: "Choose a camera first." }));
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
      <summary>Copy settings to other cameras</summary>
      <form @submit=${copy}>
        <fieldset class="stack" ?disabled=${!model.available}>
          ${repeat(others, (target) => target.id, choice)}
          <p class="muted">This copies the mode and the controls, except pan and tilt.</p>
          <div><button part="button">Copy settings</button></div>
          ${["copy", ...others.map(placeOf)].map((place) => noticeView(model.notices.get(place)))}
        </fieldset>
      </form>
    </details>
  `;
}
