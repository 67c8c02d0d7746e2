import { css, html, nothing } from "lit";
import type { CameraState, DeviceInfo } from "../../index.ts";
import { v4l2ctlCommand } from "../command.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { button, define, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { t } from "../text/messages.ts";
import { CameraElement } from "./camera-element.ts";
import { copySettingsView } from "./copy-settings.ts";
import { reservationView } from "./reservation.ts";

function renameView({ name, label = "" }: DeviceInfo, model: CameraModel): View {
  // The agent lets only those rename who may see every camera.
  if (model.identity?.devices) return nothing;
  const rename = (event: SubmitEvent) => {
    event.preventDefault();
    const typed = String(new FormData(event.currentTarget as HTMLFormElement).get("label")).trim();
    return model.act("label", async (camera) => void (await camera.rename(typed || null)));
  };
  return html`
    <form @submit=${rename}>
      <fieldset class="row fields" ?disabled=${!model.writable}>
        <label class="field">
          <span part="label">${t("tools.name")}</span>
          <input part="input" name="label" maxlength="64" placeholder=${name} .value=${label}>
        </label>
        <button part="button">${t("tools.rename")}</button>
      </fieldset>
    </form>
    ${noticeView(model.notices.get("label"))}
  `;
}

/** Copying the settings, and reserving and naming the camera. */
class ToolsElement extends CameraElement {
  static override styles = [
    base,
    css`
      textarea {
        width: 100%;
        font: 0.85em / 1.5 ui-monospace, monospace;
        resize: vertical;
        word-break: break-all;
      }
    `,
  ];

  #showsCommand = false;

  async #copy(model: CameraModel): Promise<void> {
    this.#showsCommand = true;
    this.requestUpdate();
    await this.updateComplete;
    this.renderRoot.querySelector("textarea")?.select();
    // The newer clipboard API is missing over plain http.
    const isCopied = document.execCommand("copy");
    await model.act("command", async () =>
      isCopied ? { kind: "done", text: t("tools.copied") } : { kind: "info", text: t("tools.selected") },
    );
  }

  protected view(state: CameraState, model: CameraModel, info: DeviceInfo): View {
    const command = () => html`
      <textarea readonly rows="5" aria-label=${t("tools.command")} .value=${v4l2ctlCommand(info, state)}></textarea>
    `;
    return html`
      <div>${button(t("tools.copy"), () => this.#copy(model))}</div>
      ${this.#showsCommand ? command() : nothing} ${noticeView(model.notices.get("command"))}
      <div class="stack">${reservationView(state.lease, model)}</div>
      ${renameView(info, model)} ${copySettingsView(info, model)}
    `;
  }
}

define("v4l2-tools", ToolsElement);
