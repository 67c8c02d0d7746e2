import { css, html, nothing } from "lit";
import { repeat } from "lit/directives/repeat.js";
import { isListed } from "../../../protocol/video/listing.ts";
import type { DeviceInfo } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { type LabHostEntry, LabModel } from "../models/lab-model.ts";
import { ModelSubscription } from "../models/model.ts";
import { errorNotice } from "../models/notices.ts";
import { button, define, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { type PlainKey, t } from "../text/messages.ts";
import { deviceLink, deviceListStyles } from "./device-list.ts";
import { cameraView, fragment, headerView, linkWith, messageView, PageElement, shellStyles } from "./shell.ts";
import { undoView } from "./undo.ts";

function condition({ model: { connected, error, devices }, agents }: LabHostEntry): PlainKey | undefined {
  if (agents > 1) return "lab.duplicate";
  if (connected) return devices?.some(isListed) === false ? "page.noCameras" : undefined;
  if (error?.code === "UNAUTHORIZED") return "lab.needsToken";
  return error ? "lab.offline" : "header.connecting";
}

/** `<v4l2-lab>`: a whole page for every host on a NATS server. */
class LabElement extends PageElement {
  static override styles = [
    base,
    shellStyles,
    deviceListStyles,
    css`
      nav h2 { color: var(--muted); font: 600 0.85em ui-monospace, monospace; }
      nav .host {
        margin-bottom: 0.35em;
        padding: 0.3em 0.2em;
        border-bottom: 1px solid var(--border);
      }
      @media (min-width: 50.01em) {
        nav {
          position: sticky;
          top: 4.2em;
          max-height: calc(100vh - 6em);
          overflow-y: auto;
          padding: 0.3em;
        }
      }
      @media (max-width: 50em) {
        nav {
          max-height: 40vh;
          overflow-y: auto;
          padding: 0.3em;
        }
      }
    `,
  ];

  #model?: LabModel;
  #search = "";

  constructor() {
    super();
    new ModelSubscription(this, () => this.#model);
    new ModelSubscription(this, () => this.#cameraModel());
  }

  #cameraModel(): CameraModel | undefined {
    const device = fragment().get("device");
    return device ? this.#model?.members.get(fragment().get("host") ?? "")?.model.camera(device) : undefined;
  }

  #loginView(): View {
    const submit = (event: SubmitEvent) => {
      event.preventDefault();
      const form = new FormData(event.currentTarget as HTMLFormElement);
      const [url = "", user, password, token] = ["url", "user", "password", "token"].map(
        (name) => String(form.get(name)) || undefined,
      );
      // Secrets are kept only in memory, so an address that contains one is not put in the fragment.
      if (!url.includes("@")) location.hash = linkWith({ nats: url, user: user ?? "" });
      this.#model = new LabModel({ url, user, password, token });
      this.requestUpdate();
    };
    const error = this.#model?.error;
    return messageView(
      t("lab.title"),
      html`
        <form class="stack" @submit=${submit}>
          <label class="field">
            <span>${t("lab.address")}</span>
            <input name="url" required placeholder="wss://nats.example:8443" value=${fragment().get("nats") ?? ""}>
          </label>
          <label class="field">
            <span>${t("lab.user")}</span>
            <input name="user" autocomplete="username" value=${fragment().get("user") ?? ""}>
          </label>
          <label class="field">
            <span>${t("lab.password")}</span>
            <input name="password" type="password" autocomplete="current-password">
          </label>
          <label class="field">
            <span>${t("lab.token")}</span>
            <input name="token" type="password" autocomplete="off">
          </label>
          ${noticeView(error && errorNotice(error))}
          <button class="primary" ?disabled=${this.#model !== undefined && !error}>${t("token.connect")}</button>
        </form>
      `,
    );
  }

  #hostView(name: string, member: LabHostEntry, lab: LabModel): View {
    const words = this.#search.toLowerCase().split(/\s+/).filter(Boolean);
    const key = condition(member);
    const state = key ? t(key) : "";
    const tone = key?.startsWith("lab.") ? "off" : "";
    const isFound = (text: string) => words.every((word) => `${name} ${state} ${text}`.toLowerCase().includes(word));
    const devices = (member.model.devices ?? []).filter(
      (device) => isListed(device) && isFound(`${device.label ?? ""} ${device.name} ${device.path}`),
    );
    if (member.model.error?.code === "FORBIDDEN" || (devices.length === 0 && !isFound(""))) return nothing;
    const isCurrent = (id: string) => fragment().get("host") === name && fragment().get("device") === id;
    const link = (device: DeviceInfo) =>
      deviceLink(device, { href: linkWith({ host: name, device: device.id }), isCurrent: isCurrent(device.id) });
    const forget = button(t("lab.forget"), () => lab.forget(name), {
      look: "quiet",
      label: t("lab.forgetHost", { name }),
    });
    return html`
      <section aria-label=${name}>
        <div class="row host">
          <h2>${name}</h2>
          ${state ? html`<span class="badge ${tone}">${state}</span>` : ""}
          ${key === "lab.offline" ? forget : nothing}
        </div>
        <ul>${devices.map(link)}</ul>
      </section>
    `;
  }

  #labView(lab: LabModel): View {
    const members = [...lab.members].sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
    const camera = this.#cameraModel();
    const search = (event: Event) => {
      this.#search = inputOf(event).value;
      this.requestUpdate();
    };
    const hint = members.length ? t("lab.choose") : t("lab.empty");
    const hosts = repeat(
      members,
      ([name]) => name,
      ([name, member]) => this.#hostView(name, member, lab),
    );
    return html`
      <div class="layout">
        <nav class="stack" aria-label=${t("lab.list")}>
          <input type="search" aria-label=${t("lab.searchLabel")} placeholder=${t("lab.search")} @input=${search}>
          ${hosts}
        </nav>
        <main>${camera ? cameraView(camera) : html`<p class="card">${hint}</p>`}</main>
      </div>
    `;
  }

  override render(): unknown {
    if ("langIsGuessed" in document.documentElement.dataset) document.title = t("lab.pageTitle");
    const lab = this.#model;
    const status = t(lab && !lab.error ? "header.connecting" : "header.offline");
    if (!lab?.ready) return html`${headerView("", status, "")}${this.#loginView()}`;
    const reachable = [...lab.members.values()].filter(({ model }) => model.error?.code !== "FORBIDDEN");
    const online = reachable.filter(({ model }) => model.connected).length;
    const subject = t("lab.online", { online, total: reachable.length });
    const camera = this.#cameraModel();
    const undo = camera?.writable ? undoView(camera) : nothing;
    const header = lab.error
      ? headerView(subject, t("header.reconnecting"), "off", undo)
      : headerView(subject, t("header.connected"), "on", undo);
    return html`${header}${this.#labView(lab)}`;
  }
}

define("v4l2-lab", LabElement);
