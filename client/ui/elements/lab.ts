import { css, html, nothing } from "lit";
import { repeat } from "lit/directives/repeat.js";
import { isListed } from "../../../protocol/video/listing.ts";
import type { DeviceInfo } from "../../index.ts";
import { type LabHostEntry, LabModel } from "../models/lab-model.ts";
import { ModelSubscription } from "../models/model.ts";
import { button, define, inputOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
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

function condition({ model: { connected, error, devices }, agents }: LabHostEntry): string {
  if (agents > 1) return "Duplicate name";
  if (connected) return devices?.some(isListed) === false ? "No cameras" : "";
  if (error?.code === "UNAUTHORIZED") return "Needs the token";
  return error ? "Offline" : "Connecting";
}

/** `<v4l2-lab>`: a whole page for every host on a NATS server. */
class LabElement extends PageElement {
  static override styles = [
    base,
    shellStyles,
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
          top: 1em;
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
      "Connect to a lab",
      html`
        <form class="stack" @submit=${submit}>
          <label class="field">
            <span>NATS WebSocket address</span>
            <input name="url" required placeholder="wss://nats.example:8443" value=${fragment().get("nats") ?? ""}>
          </label>
          <label class="field">
            <span>User</span>
            <input name="user" autocomplete="username" value=${fragment().get("user") ?? ""}>
          </label>
          <label class="field">
            <span>Password</span>
            <input name="password" type="password" autocomplete="current-password">
          </label>
          <label class="field">
            <span>Agents' token, if the server has no users</span>
            <input name="token" type="password" autocomplete="off">
          </label>
          ${noticeView(error && { kind: "error", text: error.message })}
          <button class="primary" ?disabled=${this.#model !== undefined && !error}>Connect</button>
        </form>
      `,
    );
  }

  #hostView(name: string, member: LabHostEntry, lab: LabModel): View {
    const words = this.#search.toLowerCase().split(/\s+/).filter(Boolean);
    const state = condition(member);
    const isFound = (text: string) => words.every((word) => `${name} ${state} ${text}`.toLowerCase().includes(word));
    const devices = (member.model.devices ?? []).filter(
      (device) => isListed(device) && isFound(`${device.label ?? ""} ${device.name} ${device.path}`),
    );
    if (member.model.error?.code === "FORBIDDEN" || (devices.length === 0 && !isFound(""))) return nothing;
    const isCurrent = (id: string) => fragment().get("host") === name && fragment().get("device") === id;
    const link = (device: DeviceInfo) =>
      deviceLink(device, linkWith({ host: name, device: device.id }), isCurrent(device.id));
    const forget = button("Forget", () => lab.forget(name), { look: "quiet", label: `Forget ${name}` });
    return html`
      <section aria-label=${name}>
        <div class="row host">
          <h2>${name}</h2>
          ${state ? html`<span class="badge ${/^(Offline|Dup|Needs)/.test(state) ? "off" : ""}">${state}</span>` : ""}
          ${state === "Offline" ? forget : nothing}
        </div>
        <ul>${devices.map(link)}</ul>
      </section>
    `;
  }

  #labView(lab: LabModel): View {
    const members = [...lab.members].sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
    const [chosen, device] = [lab.members.get(fragment().get("host") ?? "")?.model, fragment().get("device")];
    const search = (event: Event) => {
      this.#search = inputOf(event).value;
      this.requestUpdate();
    };
    const hint = members.length
      ? "Choose a camera."
      : "No hosts yet. Start an agent with --nats and --name, and it appears here.";
    const hosts = repeat(
      members,
      ([name]) => name,
      ([name, member]) => this.#hostView(name, member, lab),
    );
    return html`
      <div class="layout">
        <nav class="stack" aria-label="Hosts and cameras">
          <input type="search" aria-label="Search hosts and cameras" placeholder="Search" @input=${search}>
          ${hosts}
        </nav>
        <main>${chosen && device ? cameraView(chosen.camera(device)) : html`<p class="card">${hint}</p>`}</main>
      </div>
    `;
  }

  override render(): unknown {
    const lab = this.#model;
    if (!lab?.ready)
      return html`${headerView("", lab && !lab.error ? "Connecting" : "Not connected", "")}${this.#loginView()}`;
    const reachable = [...lab.members.values()].filter(({ model }) => model.error?.code !== "FORBIDDEN");
    const online = reachable.filter(({ model }) => model.connected).length;
    const subject = `${online} of ${reachable.length} hosts online`;
    const header = lab.error ? headerView(subject, "Reconnecting", "off") : headerView(subject, "Connected", "on");
    return html`${header}${this.#labView(lab)}`;
  }
}

define("v4l2-lab", LabElement);
