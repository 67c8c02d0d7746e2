import { css, html, nothing, type PropertyDeclarations, svg } from "lit";
import { encode } from "uqr";
import { isListed } from "../../../protocol/video/listing.ts";
import type { DeviceInfo, Host, NewToken, Role, TokenInfo } from "../../index.ts";
import { button, define, inputOf, nameOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { timeText } from "../text/messages.ts";
import { BaseElement } from "./base-element.ts";

const DAY = 86_400;
const DURATIONS: [seconds: number, label: string][] = [
  [3600, "1 hour"],
  [DAY, "1 day"],
  [7 * DAY, "1 week"],
  [180 * DAY, "6 months"],
];
const QUIET_ZONE = 4;

/** It is dark on light in either theme, since scanners need that. */
function qrView(text: string): View {
  const { data, size } = encode(text, { border: QUIET_ZONE });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : "")));
  return html`
    <svg class="qr" viewBox="0 0 ${size} ${size}" role="img" aria-label="QR code of the link">
      ${svg`<path d=${squares.join("")}></path>`}
    </svg>
  `;
}

function linkView({ name, token }: NewToken): View {
  const link = `${location.origin}${location.pathname}#token=${token}`;
  const select = (event: Event) => inputOf(event).select();
  const isLocal = /^(localhost|127\.|\[::1\])/.test(location.hostname);
  const local = "This address works only on this computer. Open this page by the host's name to get one for others.";
  return html`
    <section part="card" class="card stack" aria-label="New link">
      <h3>The link for ${name}</h3>
      <p>Send it now. The agent keeps only a hash of its token, and cannot show it again.</p>
      <input part="input" readonly aria-label="Link" .value=${link} @focus=${select}>
      ${qrView(link)} ${noticeView(isLocal ? { kind: "adjusted", text: local } : undefined)}
    </section>
  `;
}

/** The named tokens of an agent: making one, with its link, and revoking one. */
class PeopleElement extends BaseElement {
  static override properties: PropertyDeclarations = { host: { attribute: false }, devices: { attribute: false } };
  static override styles = [
    base,
    css`
      :host { max-width: 46em; }
      h2 { font-size: 1.35em; }
      .qr { width: 14em; background: #fff; shape-rendering: crispEdges; }
    `,
  ];

  declare host: Host;
  declare devices: DeviceInfo[];
  #tokens: TokenInfo[] = [];
  #created?: NewToken;
  #error?: string;

  override firstUpdated(): void {
    void this.#run(async () => {});
  }

  /** Runs an action, and then loads the list again. */
  async #run(action: () => Promise<unknown>): Promise<void> {
    try {
      await action();
      [this.#tokens, this.#error] = [await this.host.tokens.list(), undefined];
    } catch (error) {
      this.#error = (error as Error).message;
    }
    this.requestUpdate();
  }

  #create = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    const fields = new FormData(form);
    const devices = fields.getAll("device").map(String);
    await this.#run(async () => {
      this.#created = await this.host.tokens.create({
        name: String(fields.get("name")),
        role: fields.get("role") as Role,
        devices: devices.length ? devices : undefined,
        seconds: Number(fields.get("seconds")) || undefined,
      });
      form.reset();
    });
    await this.updateComplete;
    if (!this.#error) this.renderRoot.querySelector<HTMLElement>("[readonly]")?.focus();
  };

  #tokenView = ({ name, role, devices, expires }: TokenInfo): View => {
    const cameraName = (id: string) => this.devices.filter((each) => each.id === id).map(nameOf)[0] ?? id;
    const cameras = devices?.map(cameraName).join(", ") ?? "all cameras";
    const rights = `${role === "view" ? "Watches" : "Controls"} ${cameras}`;
    const revoke = () =>
      confirm(`Revoke the link of ${name}? Their pages, scripts and reservations end at once.`) &&
      this.#run(async () => {
        await this.host.tokens.revoke(name);
        if (this.#created?.name === name) this.#created = undefined;
      });
    return html`
      <div part="row" class="row">
        <p class="grow">
          <strong>${name}</strong>
          <span class="muted">${rights}${expires ? `, until ${timeText(expires)}` : nothing}</span>
        </p>
        ${button("Revoke", revoke, { look: "quiet", label: `Revoke ${name}` })}
      </div>
    `;
  };

  #formView(): View {
    const choice = (device: DeviceInfo) => html`
      <label class="row">
        <input part="input" type="checkbox" name="device" value=${device.id}>
        ${nameOf(device)} <span class="muted">${device.path}</span>
      </label>
    `;
    return html`
      <form part="card" class="card stack" @submit=${this.#create}>
        <h3>Give someone a link</h3>
        <div class="row fields">
          <label class="field">
            <span part="label">Name</span>
            <input part="input" name="name" required maxlength="64" autocomplete="off">
          </label>
          <label class="field">
            <span part="label">May</span>
            <select part="select" name="role">
              <option value="view">Watch</option>
              <option value="control">Watch and change</option>
            </select>
          </label>
          <label class="field">
            <span part="label">Valid for</span>
            <select part="select" name="seconds">
              <option value="">Until revoked</option>
              ${DURATIONS.map(([seconds, label]) => html`<option value=${seconds}>${label}</option>`)}
            </select>
          </label>
        </div>
        <fieldset class="stack">
          <legend part="label">Only these cameras. With none chosen, the link is for all.</legend>
          ${this.devices.filter(isListed).map(choice)}
        </fieldset>
        <div><button part="button" class="primary">Make link</button></div>
      </form>
    `;
  }

  override render(): unknown {
    const none = html`<p class="muted">Nobody has a link of their own yet.</p>`;
    return html`
      <div class="stack">
        <h2>People</h2>
        ${this.#formView()} ${noticeView(this.#error ? { kind: "error", text: this.#error } : undefined)}
        ${this.#created ? linkView(this.#created) : nothing}
        <section part="card" class="card stack" aria-label="People with a link">
          ${this.#tokens.length ? this.#tokens.map(this.#tokenView) : none}
        </section>
      </div>
    `;
  }
}

define("v4l2-people", PeopleElement);
