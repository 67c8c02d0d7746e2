import { css, html, nothing } from "lit";
import type { CameraState, DeviceInfo } from "../../index.ts";
import { v4l2ctlCommand } from "../command.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { button, define, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { CameraElement } from "./camera-element.ts";

const LEASE_SECONDS = 3600;

/** Copying the settings as a command, and reserving the camera. */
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
      isCopied ? { kind: "done", text: "Copied." } : { kind: "info", text: "Selected. Copy it with the keyboard." },
    );
  }

  #leaseView({ lease }: CameraState, model: CameraModel): View {
    if (lease && model.holdsLease) {
      const release = () => model.act("lease", async (camera) => void (await camera.release()));
      return html`
        <div class="row">
          <p class="grow">You have reserved this camera for up to an hour, while this page shows it.</p>
          ${button("Release", release)}
        </div>
      `;
    }
    const reserve = (event: SubmitEvent) => {
      event.preventDefault();
      const name = String(new FormData(event.currentTarget as HTMLFormElement).get("name"));
      return model.act("lease", async (camera) => {
        // The change event for the lease arrives before the reply does.
        model.holdsLease = true;
        await camera.lease(name, { seconds: LEASE_SECONDS }).catch((error) => {
          model.holdsLease = false;
          throw error;
        });
        return undefined;
      });
    };
    return html`
      <form @submit=${reserve}>
        <fieldset class="row fields" ?disabled=${!model.writable}>
          <label class="field">
            <span part="label">Keep others from changing it</span>
            <input part="input" name="name" required maxlength="64" placeholder="Your name" autocomplete="name">
          </label>
          <button part="button">Reserve</button>
        </fieldset>
      </form>
    `;
  }

  protected view(state: CameraState, model: CameraModel, info: DeviceInfo): View {
    const command = () => html`
      <textarea readonly rows="5" aria-label="v4l2-ctl command" .value=${v4l2ctlCommand(info, state)}></textarea>
    `;
    return html`
      <div>${button("Copy as v4l2-ctl command", () => this.#copy(model))}</div>
      ${this.#showsCommand ? command() : nothing} ${noticeView(model.notices.get("command"))}
      ${this.#leaseView(state, model)} ${noticeView(model.notices.get("lease"))}
    `;
  }
}

define("v4l2-tools", ToolsElement);
