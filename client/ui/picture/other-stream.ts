import { html, nothing } from "lit";
import { keyed } from "lit/directives/keyed.js";
import type { View } from "../parts.ts";

/** Streamers are restarted for every change of their settings. */
const RETRY_MS = 5000;

/** Another program's stream in an image. Its pixels can be read if that program allows it, which is tried first. */
export class OtherStream {
  #url = "";
  #way: "readable" | "plain" | "broken" = "readable";
  #retry?: ReturnType<typeof setTimeout>;
  /** It gave no picture, and has not given one since. */
  hasFailed = false;

  constructor(private readonly changed: () => void) {}

  get isShown(): boolean {
    return this.#url !== "" && this.#way !== "broken";
  }

  get isReadable(): boolean {
    return this.#url !== "" && this.#way === "readable";
  }

  follow(url: string): void {
    if (url === this.#url) return;
    clearTimeout(this.#retry);
    [this.#url, this.#way, this.hasFailed] = [url, "readable", false];
  }

  view(name: string): View {
    if (!this.isShown) return nothing;
    const failed = ({ currentTarget }: Event) => {
      if (!(currentTarget as Element).isConnected) return;
      this.#way = this.#way === "readable" ? "plain" : "broken";
      this.hasFailed ||= this.#way === "broken";
      if (this.#way === "broken") this.#retry = setTimeout(again, RETRY_MS);
      this.changed();
    };
    const again = () => {
      this.#way = "readable";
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
    return html`${keyed(`${this.#way} ${this.#url}`, image)}`;
  }
}
