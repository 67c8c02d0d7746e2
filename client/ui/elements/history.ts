import { css, html, nothing } from "lit";
import type { CameraState, HistoryEntry, V4l2Error } from "../../index.ts";
import { labelOf } from "../control-words.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { errorNotice } from "../models/notices.ts";
import { define, noticeView, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { t, timeText } from "../text/messages.ts";
import { CameraElement } from "./camera-element.ts";

/** A dragged slider changes the state many times a second. */
const RELOAD_MS = 500;
const COLUMNS = ["time", "who", "setting", "change"] as const;

/** The camera's latest changes, newest first. They are loaded only while the list is open. */
class HistoryElement extends CameraElement {
  static override styles = [
    base,
    css`
      .list { max-height: 22em; margin-top: 0.5em; overflow: auto; }
      table { width: 100%; border-collapse: collapse; font-size: 0.9em; }
      th { color: var(--muted); font-weight: 500; text-align: start; }
      th, td { padding: 0.3em 0.6em 0.3em 0; border-bottom: 1px solid var(--border); overflow-wrap: anywhere; }
      th, td:first-child { white-space: nowrap; }
    `,
  ];

  #isOpen = false;
  #entries?: HistoryEntry[];
  #error?: V4l2Error;
  /** The state that the entries were asked for in. */
  #loadedFor?: CameraState;
  #isLoading = false;

  async #load(state: CameraState, { camera }: CameraModel): Promise<void> {
    if (!this.#isOpen || this.#isLoading || this.#loadedFor === state) return;
    [this.#isLoading, this.#loadedFor] = [true, state];
    try {
      [this.#entries, this.#error] = [await camera?.history(), undefined];
    } catch (error) {
      this.#error = error as V4l2Error;
    }
    this.requestUpdate();
    await new Promise((resolve) => setTimeout(resolve, RELOAD_MS));
    this.#isLoading = false;
    this.requestUpdate();
  }

  protected view(state: CameraState, model: CameraModel): View {
    void this.#load(state, model);
    const toggled = (event: Event) => {
      [this.#isOpen, this.#loadedFor] = [(event.currentTarget as HTMLDetailsElement).open, undefined];
      this.requestUpdate();
    };
    const settingLabel = (setting: string) => {
      const control = state.controls.find(({ name }) => name === setting);
      return control ? labelOf(control) : setting;
    };
    const row = (entry: HistoryEntry) => html`
      <tr>
        <td>${timeText(entry.time, "medium")}</td>
        <td>${entry.by ?? (entry.setting === "lease" ? "–" : t("streamer.other"))}</td>
        <td>${settingLabel(entry.setting)}</td>
        <td>${entry.old ?? "–"} → ${entry.new ?? "–"}</td>
      </tr>
    `;
    const table = (entries: HistoryEntry[]) => html`
      <div class="list" tabindex="0" role="region" aria-label=${t("history.list")}>
        <table>
          <thead><tr>${COLUMNS.map((name) => html`<th>${t(`history.${name}`)}</th>`)}</tr></thead>
          <tbody>${[...entries].reverse().map(row)}</tbody>
        </table>
      </div>
    `;
    const none = html`<p class="muted">${t("history.none")}</p>`;
    return html`
      <details part="card" class="card" @toggle=${toggled}>
        <summary>${t("history.title")}</summary>
        ${this.#entries?.length ? table(this.#entries) : this.#entries ? none : nothing}
        ${noticeView(this.#error && errorNotice(this.#error))}
      </details>
    `;
  }
}

define("v4l2-history", HistoryElement);
