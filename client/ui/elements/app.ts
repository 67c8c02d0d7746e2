import { icon } from "../icons.ts";
import { ActivityModel } from "../models/activity-model.ts";
import { errorNotice } from "../models/notices.ts";
import { t } from "../text/messages.ts";
import { deviceLink, deviceListStyles } from "./device-list.ts";
import { undoView } from "./undo.ts";
import "./people.ts";
import { html, nothing, type PropertyDeclarations } from "lit";
import { repeat } from "lit/directives/repeat.js";
import { firstCamera, isListed } from "../../../protocol/video/listing.ts";
import type { Camera, DeviceInfo, V4l2Error } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { HostModel } from "../models/host-model.ts";
import { ModelSubscription } from "../models/model.ts";
import { define, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { EventDispatcher } from "./event-dispatcher.ts";
import { cameraView, fragment, headerView, linkWith, messageView, PageElement, shellStyles } from "./shell.ts";

function tokenView(error: V4l2Error): View {
  const submit = (event: SubmitEvent) => {
    event.preventDefault();
    const typed = String(new FormData(event.currentTarget as HTMLFormElement).get("token")).trim();
    // People paste the whole link as often as the token.
    const linked = /[#&]token=([^&]*)/.exec(typed)?.[1];
    location.hash = linked === undefined ? linkWith({ token: typed }) : `token=${linked}`;
  };
  const wasGiven = fragment().has("token");
  return messageView(
    wasGiven ? t("token.wrong") : t("token.needed"),
    html`
      ${noticeView({ ...errorNotice(error), kind: wasGiven ? "error" : "info" })}
      <form class="row fields" @submit=${submit}>
        <label class="field">
          <span part="label">${t("token.label")}</span>
          <input part="input" name="token" type="password" required autocomplete="current-password">
        </label>
        <button part="button" class="primary">${t("token.connect")}</button>
      </form>
    `,
  );
}

/** `<v4l2-app>`: a whole page for one agent. The token, the device and the view come from the address's fragment. */
export class AppElement extends PageElement {
  static override properties: PropertyDeclarations = { url: {} };
  static override styles = [base, shellStyles, deviceListStyles];

  declare url?: string;
  /** The camera that was shown first stays selected, even if it is unplugged or another one sorts before it. */
  #first?: string;
  #revealed: Element | null = null;
  #activity?: ActivityModel;
  #events = new EventDispatcher(this);

  constructor() {
    super();
    new ModelSubscription(this, () => this.#model);
    new ModelSubscription(this, () => this.#activityModel());
    new ModelSubscription(this, () => this.#cameraModel());
  }

  #cameraModel(): CameraModel | undefined {
    return this.#chosen && this.#model.devices && !this.#showsPeople ? this.#model.camera(this.#chosen) : undefined;
  }

  get #model(): HostModel {
    return HostModel.for(this.url ?? undefined, fragment().get("token") ?? undefined);
  }

  get #chosen(): string | undefined {
    return fragment().get("device") ?? this.#first;
  }

  /** The camera that is shown. */
  get camera(): Camera | undefined {
    return this.#chosen ? this.#model.camera(this.#chosen).camera : undefined;
  }

  /** @internal Once a camera is shown, its element sends the events. */
  protected override updated(): void {
    const { error, devices } = this.#model;
    this.#events.update(undefined, devices && this.#chosen && error?.code !== "UNAUTHORIZED" ? undefined : error);
    this.#revealChosen();
  }

  /** On a phone the list scrolls sideways, and is the only place that names the camera. */
  #revealChosen(): void {
    const link = this.renderRoot.querySelector('nav [aria-current="true"]');
    const list = link?.closest("ul");
    // scrollIntoView would also move a page that has this element further down.
    if (link && list && link !== this.#revealed) {
      const [inner, outer] = [link.getBoundingClientRect(), list.getBoundingClientRect()];
      list.scrollLeft += Math.max(inner.right - outer.right, 0) + Math.min(inner.left - outer.left, 0);
    }
    this.#revealed = link;
  }

  /** With one device there is nothing to choose, so no list is shown. */
  get #listed(): DeviceInfo[] {
    const { devices = [], gone } = this.#model;
    const all = [...devices, ...gone].filter(isListed);
    return all.length > 1 || (all[0] && !this.#isChosen(all[0])) ? all : [];
  }

  get #showsPeople(): boolean {
    return this.#model.host?.identity.isMain === true && fragment().get("page") === "people";
  }

  #isChosen({ id, path, label }: DeviceInfo): boolean {
    return !this.#showsPeople && [id, path, label].includes(this.#chosen ?? "");
  }

  #activityModel(): ActivityModel | undefined {
    if (this.#listed.length === 0 || fragment().get("view")) return undefined;
    if (this.#activity?.hostModel !== this.#model) this.#activity = new ActivityModel(this.#model);
    return this.#activity;
  }

  /** @internal */
  protected override willUpdate(): void {
    super.willUpdate();
    this.#first ??= firstCamera(this.#model.devices ?? [])?.id;
  }

  #listView({ gone }: HostModel): View {
    const link = (device: DeviceInfo) =>
      deviceLink(device, {
        href: linkWith({ device: device.id, page: undefined }),
        isCurrent: this.#isChosen(device),
        activity: this.#activity?.byId.get(device.id),
        isGone: gone.includes(device),
      });
    const links = repeat(this.#listed, ({ id }) => id, link);
    const nav = html`<nav class="names-camera" aria-label=${t("page.devices")}><ul>${links}</ul></nav>`;
    return this.#listed.length ? nav : nothing;
  }

  #body(model: HostModel): View {
    const { devices, error, host } = model;
    if (error?.code === "UNAUTHORIZED") return tokenView(error);
    if (!devices && !error) return messageView(t("status.connecting"), nothing);
    if (!devices)
      return messageView(
        t("page.unreachable"),
        html`${noticeView(error && errorNotice(error))}<p>${t("page.retrying")}</p>`,
      );
    const [chosen, view] = [this.#chosen, fragment().get("view")];
    if (chosen && view) {
      return html`
        <main class="part">
          <h1 class="unseen">${t("page.part")}</h1>
          ${cameraView(model.camera(chosen), view)}
        </main>
      `;
    }
    const people = this.#showsPeople && html`<v4l2-people .host=${host} .devices=${devices}></v4l2-people>`;
    const main = people || (chosen && cameraView(model.camera(chosen)));
    if (!main) return messageView(t("page.noCameras"), html`<p>${t("page.plugIn", { host: host?.name ?? "" })}</p>`);
    return html`<div class="layout">${this.#listView(model)}<main>${main}</main></div>`;
  }

  #actions({ host, connected }: HostModel): View {
    const camera = this.#cameraModel();
    const people = html`
      <a href=${linkWith({ page: "people" })} aria-current=${this.#showsPeople}>
        ${icon("people")} <span>${t("people.title")}</span>
      </a>
    `;
    return html`
      ${camera?.state && !host?.readOnly ? undoView(camera) : nothing}
      ${connected && host?.identity.isMain ? people : nothing}
    `;
  }

  override render(): unknown {
    const model = this.#model;
    const { host, error, connected } = model;
    if (fragment().get("view")) return this.#body(model);
    const offline =
      host?.status === "reconnecting" ? "header.reconnecting" : error ? "header.offline" : "header.connecting";
    const status = connected ? (host?.readOnly ? "header.viewOnly" : "header.connected") : offline;
    const tone = connected ? (host?.readOnly ? "" : "on") : error ? "off" : "";
    const subject = [host?.name, host?.identity.name].filter(Boolean).join(" · ");
    return html`${headerView(subject, t(status), tone, this.#actions(model))}${this.#body(model)}`;
  }
}

define("v4l2-app", AppElement);
