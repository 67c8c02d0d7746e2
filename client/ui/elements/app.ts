import "./people.ts";
import { html, nothing, type PropertyDeclarations } from "lit";
import { firstCamera, isListed } from "../../../protocol/video/listing.ts";
import type { Camera, DeviceInfo, V4l2Error } from "../../index.ts";
import { HostModel } from "../models/host-model.ts";
import { ModelSubscription } from "../models/model.ts";
import { define, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { EventDispatcher } from "./event-dispatcher.ts";
import {
  cameraView,
  deviceLink,
  fragment,
  headerView,
  linkWith,
  messageView,
  PageElement,
  shellStyles,
} from "./shell.ts";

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
    wasGiven ? "Wrong token" : "Token needed",
    html`
      ${noticeView({ kind: wasGiven ? "error" : "info", text: error.message })}
      <form class="row fields" @submit=${submit}>
        <label class="field">
          <span part="label">Token</span>
          <input part="input" name="token" type="password" required autocomplete="current-password">
        </label>
        <button part="button" class="primary">Connect</button>
      </form>
    `,
  );
}

/** `<v4l2-app>`: a whole page for one agent. The token, the device and the view come from the address's fragment. */
export class AppElement extends PageElement {
  static override properties: PropertyDeclarations = { url: {} };
  static override styles = [base, shellStyles];

  declare url?: string;
  /** The camera that was shown first stays selected, even if it is unplugged or another one sorts before it. */
  #first?: string;
  #events = new EventDispatcher(this);

  constructor() {
    super();
    new ModelSubscription(this, () => this.#model);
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
  }

  #body(model: HostModel): View {
    const { devices, error } = model;
    if (error?.code === "UNAUTHORIZED") return tokenView(error);
    if (!devices)
      return messageView(
        error ? "Cannot reach the agent" : "Connecting…",
        noticeView(error && { kind: "error", text: `${error.message} Trying again…` }),
      );
    this.#first ??= firstCamera(devices)?.id;
    const [chosen, view] = [this.#chosen, fragment().get("view")];
    const isMain = model.host?.identity.isMain === true;
    const showsPeople = isMain && fragment().get("page") === "people";
    if (!chosen) {
      const advice = html`
        <p>
          Plug one into ${model.host?.name}, and it appears here.
          To look around without one, start the agent with --demo.
        </p>
      `;
      return messageView("No cameras", advice);
    }
    if (view) {
      return html`
        <main class="part">
          <h1 class="unseen">Camera ${view}</h1>
          ${cameraView(model.camera(chosen), view)}
        </main>
      `;
    }
    const isChosen = ({ id, path, label }: DeviceInfo) => !showsPeople && [id, path, label].includes(chosen);
    const link = (device: DeviceInfo) =>
      deviceLink(device, linkWith({ device: device.id, page: undefined }), isChosen(device));
    const peopleLink = html`
      <li>
        <a href=${linkWith({ page: "people" })} aria-current=${showsPeople}>
          <strong>People</strong><span class="muted">Links for others</span>
        </a>
      </li>
    `;
    const people = html`<v4l2-people .host=${model.host} .devices=${devices}></v4l2-people>`;
    return html`
      <div class="layout">
        <nav aria-label="Devices"><ul>${devices.filter(isListed).map(link)}${isMain ? peopleLink : nothing}</ul></nav>
        <main>${showsPeople ? people : cameraView(model.camera(chosen))}</main>
      </div>
    `;
  }

  override render(): unknown {
    const model = this.#model;
    const { host, error, connected } = model;
    if (fragment().get("view")) return this.#body(model);
    const status = connected
      ? host?.readOnly
        ? "View only"
        : "Connected"
      : host?.status === "reconnecting"
        ? "Reconnecting"
        : error
          ? "Not connected"
          : "Connecting";
    const subject = [host?.name, host?.identity.name].filter(Boolean).join(" · ");
    return html`${headerView(subject, status, connected ? "on" : error ? "off" : "")}${this.#body(model)}`;
  }
}

define("v4l2-app", AppElement);
