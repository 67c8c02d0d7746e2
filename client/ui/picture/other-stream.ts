import { html, nothing } from "lit";
import { keyed } from "lit/directives/keyed.js";
import type { View } from "../parts.ts";

/** Streamers are restarted for every change of their settings. */
const RETRY_MS = 5000;

/** Shows another program's stream in an image. CORS is tried first, so that the pixels can be read if it is allowed. */
export class OtherStream {
  #url = "";
  #loadMode: "readable" | "plain" | "broken" = "readable";
  #retry?: ReturnType<typeof setTimeout>;
  /** The address failed to load, and has not loaded since. */
  hasFailed = false;

  constructor(private readonly changed: () => void) {}

  get isShown(): boolean {
    return this.#url !== "" && this.#loadMode !== "broken";
  }

  get isReadable(): boolean {
    return this.#url !== "" && this.#loadMode === "readable";
  }

  follow(url: string): void {
    if (url === this.#url) return;
    clearTimeout(this.#retry);
    [this.#url, this.#loadMode, this.hasFailed] = [url, "readable", false];
  }

  view(name: string): View {
    if (!this.isShown) return nothing;
    const failed = ({ currentTarget }: Event) => {
      if (!(currentTarget as Element).isConnected) return;
      this.#loadMode = this.#loadMode === "readable" ? "plain" : "broken";
      this.hasFailed ||= this.#loadMode === "broken";
      if (this.#loadMode === "broken") this.#retry = setTimeout(again, RETRY_MS);
      this.changed();
    };
    const again = () => {
      this.#loadMode = "readable";
      this.changed();
    };
    const loaded = () => {
      this.hasFailed = false;
      this.changed();
    };
    const image = html`
      <img
        alt="Another program's stream of ${name}"
        draggable="false"
        referrerpolicy="no-referrer"
        crossorigin=${this.isReadable ? "anonymous" : nothing}
        src=${this.#url}
        @error=${failed}
        @load=${loaded}
      >
    `;
    return html`${keyed(`${this.#loadMode} ${this.#url}`, image)}`;
  }
}
