import { html, nothing } from "lit";
import type { Lease } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { button, noticeView, type View } from "../parts.ts";
import { timeText } from "../text/messages.ts";

const DURATIONS: [seconds: number, label: string][] = [
  [900, "15 minutes"],
  [3600, "1 hour"],
  [14_400, "4 hours"],
  [86_400, "24 hours"],
];
const DEFAULT_SECONDS = 3600;

export function holderText({ name, person = name }: Lease): string {
  return person === name ? name : `${person} (${name})`;
}

function ownView({ expires, person }: Lease, model: CameraModel): View {
  const release = () => model.act("lease", async (camera) => void (await model.reservation.release(camera)));
  const scope = person === undefined ? "It ends sooner if this page stops showing it." : "Your scripts can use it too.";
  return html`
    <div class="row">
      <p class="grow">You have reserved this camera until ${timeText(expires)}. ${scope}</p>
      ${button("Release", release)}
    </div>
  `;
}

function othersView(lease: Lease, model: CameraModel): View {
  const end = () =>
    confirm(`End the reservation of ${holderText(lease)}? That goes into the camera's history.`) &&
    model.act("lease", async (camera) => void (await camera.release({ force: true })));
  return html`
    <div class="row">
      <p class="grow">${holderText(lease)} has this camera until ${timeText(lease.expires)}.</p>
      ${model.identity?.isMain ? button("End their reservation", end, { disabled: !model.available }) : nothing}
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
      <span part="label">Keep others from changing it</span>
      <input part="input" name="name" required maxlength="64" placeholder="Your name" autocomplete="name">
    </label>
  `;
  const option = ([seconds, label]: [number, string]) =>
    html`<option value=${seconds} ?selected=${seconds === DEFAULT_SECONDS}>${label}</option>`;
  return html`
    <form @submit=${reserve}>
      <fieldset class="row fields" ?disabled=${!model.writable}>
        ${model.identity?.name === undefined ? nameField : nothing}
        <label class="field">
          <span part="label">Reserve for</span>
          <select part="select" name="seconds">${DURATIONS.map(option)}</select>
        </label>
        <button part="button">Reserve</button>
      </fieldset>
    </form>
  `;
}

/** Reserving the camera, or whose reservation it is. */
export function reservationView(lease: Lease | null, model: CameraModel): View {
  const body = lease ? (model.holdsLease ? ownView : othersView)(lease, model) : formView(model);
  return html`${body} ${noticeView(model.notices.get("lease"))}`;
}
