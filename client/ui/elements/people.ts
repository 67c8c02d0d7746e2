import { css, html, nothing, type PropertyDeclarations } from "lit";
import { isListed } from "../../../protocol/video/listing.ts";
import type { DeviceInfo, Host, NewToken, Role, TokenInfo, V4l2Error } from "../../index.ts";
import { errorNotice } from "../models/notices.ts";
import { button, define, inputOf, nameOf, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { durationText, t, timeText } from "../text/messages.ts";
import { BaseElement } from "./base-element.ts";

const DAY = 86_400;
const DURATIONS = [
  [3600, 1, "hour"],
  [DAY, 1, "day"],
  [7 * DAY, 1, "week"],
  [183 * DAY, 6, "month"],
] as const;

/** The encoder is loaded only when a link is made. */
async function qrView(text: string): Promise<View> {
  const { size, path } = (await import("../qr-code.ts")).qrCode(text);
  return html`
    <svg class="qr" viewBox="0 0 ${size} ${size}" role="img" aria-label=${t("people.qr")}><path d=${path}></path></svg>
  `;
}

const linkOf = ({ token }: NewToken) => `${location.origin}${location.pathname}#token=${token}`;

function linkView(created: NewToken, qr: View): View {
  const link = linkOf(created);
  const select = (event: Event) => inputOf(event).select();
  const isLocal = /^(localhost|127\.|\[::1\])/.test(location.hostname);
  const local = t("people.local");
  return html`
    <section part="card" class="card stack" aria-label=${t("people.newLink")}>
      <h3>${t("people.linkFor", { name: created.name })}</h3>
      <p>${t("people.once")}</p>
      <input part="input" readonly aria-label=${t("people.link")} .value=${link} @focus=${select}>
      ${qr} ${noticeView(isLocal ? { kind: "adjusted", text: local } : undefined)}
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
      /* Scanners need dark on light, in either theme. */
      .qr { width: 14em; background: #fff; shape-rendering: crispEdges; }
    `,
  ];

  declare host: Host;
  declare devices: DeviceInfo[];
  #tokens: TokenInfo[] = [];
  #created?: NewToken;
  #qr: View = nothing;
  #error?: V4l2Error;

  override firstUpdated(): void {
    void this.#run(async () => {});
  }

  /** Runs an action, and then loads the list again. */
  async #run(action: () => Promise<unknown>): Promise<void> {
    try {
      await action();
      [this.#tokens, this.#error] = [await this.host.tokens.list(), undefined];
    } catch (error) {
      this.#error = error as V4l2Error;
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
      // The link is shown even if its code cannot be.
      this.#qr = await qrView(linkOf(this.#created)).catch((): View => nothing);
    });
    await this.updateComplete;
    if (!this.#error) this.renderRoot.querySelector<HTMLElement>("[readonly]")?.focus();
  };

  #tokenView = ({ name, role, devices, expires }: TokenInfo): View => {
    const cameraName = (id: string) => this.devices.filter((each) => each.id === id).map(nameOf)[0] ?? id;
    const cameras = devices?.map(cameraName).join(", ") ?? t("people.all");
    const rights = t(role === "view" ? "people.watches" : "people.controls", { cameras });
    const revoke = () =>
      confirm(t("people.confirmRevoke", { name })) &&
      this.#run(async () => {
        await this.host.tokens.revoke(name);
        if (this.#created?.name === name) this.#created = undefined;
      });
    return html`
      <div part="row" class="row">
        <p class="grow">
          <strong>${name}</strong>
          <span class="muted">${expires ? t("people.until", { rights, time: timeText(expires) }) : rights}</span>
        </p>
        ${button(t("people.revoke"), revoke, { look: "quiet", label: t("people.revokeName", { name }) })}
      </div>
    `;
  };

  #formView(): View {
    const duration = ([seconds, count, unit]: (typeof DURATIONS)[number]) =>
      html`<option value=${seconds}>${durationText(count, unit)}</option>`;
    const choice = (device: DeviceInfo) => html`
      <label class="row">
        <input part="input" type="checkbox" name="device" value=${device.id}>
        ${nameOf(device)} <span class="muted">${device.path}</span>
      </label>
    `;
    return html`
      <form part="card" class="card stack" @submit=${this.#create}>
        <h3>${t("people.give")}</h3>
        <div class="row fields">
          <label class="field">
            <span part="label">${t("people.name")}</span>
            <input part="input" name="name" required maxlength="64" autocomplete="off">
          </label>
          <label class="field">
            <span part="label">${t("people.role")}</span>
            <select part="select" name="role">
              <option value="view">${t("people.view")}</option>
              <option value="control">${t("people.control")}</option>
            </select>
          </label>
          <label class="field">
            <span part="label">${t("people.duration")}</span>
            <select part="select" name="seconds">
              <option value="">${t("people.forever")}</option>
              ${DURATIONS.map(duration)}
            </select>
          </label>
        </div>
        <fieldset class="stack">
          <legend part="label">${t("people.only")}</legend>
          ${this.devices.filter(isListed).map(choice)}
        </fieldset>
        <div><button part="button" class="primary">${t("people.make")}</button></div>
      </form>
    `;
  }

  override render(): unknown {
    const none = html`<p class="muted">${t("people.none")}</p>`;
    return html`
      <div class="stack">
        <h2>${t("people.title")}</h2>
        ${this.#formView()} ${noticeView(this.#error && errorNotice(this.#error))}
        ${this.#created ? linkView(this.#created, this.#qr) : nothing}
        <section part="card" class="card stack" aria-label=${t("people.list")}>
          ${this.#tokens.length ? this.#tokens.map(this.#tokenView) : none}
        </section>
      </div>
    `;
  }
}

define("v4l2-people", PeopleElement);
