import { html, nothing } from "lit";
import type { Lease } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { button, noticeView, type View } from "../parts.ts";
import { durationText, t, timeText } from "../text/messages.ts";

const MINUTES = [15, 60, 240, 1440];
const DEFAULT_MINUTES = 60;

export function holderText({ name, person = name }: Lease): string {
  return person === name ? name : `${person} (${name})`;
}

function ownView({ expires, person }: Lease, model: CameraModel): View {
  const release = () => model.act("lease", async (camera) => void (await model.reservation.release(camera)));
  const scope = t(person === undefined ? "lease.onPage" : "lease.personal");
  return html`
    <div class="row">
      <p class="grow">${t("lease.own", { time: timeText(expires) })} ${scope}</p>
      ${button(t("lease.release"), release)}
    </div>
  `;
}

function othersView(lease: Lease, model: CameraModel): View {
  const end = () =>
    confirm(t("lease.confirmEnd", { name: holderText(lease) })) &&
    model.act("lease", async (camera) => void (await camera.release({ force: true })));
  return html`
    <div class="row">
      <p class="grow">${t("lease.others", { name: holderText(lease), time: timeText(lease.expires) })}</p>
      ${model.identity?.isMain ? button(t("lease.end"), end, { disabled: !model.available }) : nothing}
    </div>
  `;
}

function formView(model: CameraModel): View {
  const reserve = (event: SubmitEvent) => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    const name = form.get("name")?.toString();
    return model.act("lease", async (camera) => {
      await model.reservation.take(camera, model.identity, name, Number(form.get("seconds")));
      return undefined;
    });
  };
  const nameField = html`
    <label class="field">
      <span part="label">${t("lease.nameLabel")}</span>
      <input part="input" name="name" required maxlength="64" placeholder=${t("lease.name")} autocomplete="name">
    </label>
  `;
  const option = (minutes: number) => {
    const label = minutes < 60 ? durationText(minutes, "minute") : durationText(minutes / 60, "hour");
    return html`<option value=${minutes * 60} ?selected=${minutes === DEFAULT_MINUTES}>${label}</option>`;
  };
  return html`
    <form @submit=${reserve}>
      <fieldset class="row fields" ?disabled=${!model.writable}>
        ${model.identity?.name === undefined ? nameField : nothing}
        <label class="field">
          <span part="label">${t("lease.duration")}</span>
          <select part="select" name="seconds">${MINUTES.map(option)}</select>
        </label>
        <button part="button">${t("lease.reserve")}</button>
      </fieldset>
    </form>
  `;
}

/** Reserving the camera, or whose reservation it is. */
export function reservationView(lease: Lease | null, model: CameraModel): View {
  const body = lease ? (model.holdsLease ? ownView : othersView)(lease, model) : formView(model);
  return html`${body} ${noticeView(model.notices.get("lease"))}`;
}
