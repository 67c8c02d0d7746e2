// The frame that a whole page has: a header, a list of devices, and the chosen one.

import { css, html, nothing } from "lit";
import { keyed } from "lit/directives/keyed.js";
import { quote } from "../../../protocol/errors.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { noticeView, type View } from "../parts.ts";
import { selectLanguage, t } from "../text/messages.ts";
import { BaseElement } from "./base-element.ts";
import "./panel.ts";

export const shellStyles = css`
  :host::before {
    content: "";
    display: grid;
    grid-template-columns: minmax(11em, 80em);
  }
  :host { --header-height: 3.2em; }
  header.row {
    position: sticky;
    top: 0;
    z-index: 3;
    flex-wrap: nowrap;
    height: var(--header-height);
    padding: 0 1.3em;
    border-bottom: 1px solid var(--border);
    background: var(--surface);
    white-space: nowrap;
  }
  header .subject { flex: 1 1 0; overflow: hidden; text-overflow: ellipsis; }
  header a {
    display: flex;
    align-items: center;
    gap: 0.4em;
    padding: 0.45em;
    color: inherit;
    text-decoration: none;
  }
  header a:hover, header a[aria-current="true"] { color: var(--accent); }
  h1 { font-size: 1.05em; }
  .logo { flex: none; width: 1.6em; fill: var(--accent); }
  .logo circle { fill: var(--on-accent); }
  .logo circle:first-of-type {
    fill: none;
    stroke: var(--on-accent);
    stroke-width: 3;
  }
  .layout {
    display: grid;
    grid-template-columns: 17em minmax(0, 1fr);
    gap: 1.3em;
    max-width: 110em;
    margin: auto;
    padding: 1.3em;
  }
  .layout:not(:has(nav)) { grid-template-columns: minmax(0, 1fr); max-width: 90em; }
  .part {
    --header-height: 0em;
    min-height: 100vh;
    padding: 0.8em;
    background: var(--surface);
  }
  .alone {
    max-width: 30em;
    margin: 12vh auto;
    padding: 1em;
  }
  @media (max-width: 50em) {
    header.row { padding-inline: 0.8em; }
    .layout {
      grid-template-columns: minmax(0, 1fr);
      gap: 0.6em;
      padding: 0.6em;
    }
    /* The list names the camera already, and the picture needs the room. Screen readers still get the heading. */
    nav.names-camera:has([aria-current="true"]) + main { --title-position: absolute; --title-clip: inset(50%); }
    header :is(h1, a span, .badge.on) {
      position: absolute;
      width: 1px;
      overflow: hidden;
      clip-path: inset(50%);
    }
  }
`;

/** The page's state is in the fragment, which no server sees and a bookmark keeps. */
export function fragment(): URLSearchParams {
  return new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"));
}

/** An element that renders again whenever the URL's fragment changes. */
export class PageElement extends BaseElement {
  #askedLanguage?: string;
  #navigated = () => {
    const asked = fragment().get("lang") || undefined;
    if (asked) this.lang = asked;
    else if (this.#askedLanguage) this.removeAttribute("lang");
    this.#askedLanguage = asked;
    this.requestUpdate();
  };

  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener("hashchange", this.#navigated);
    this.#navigated();
  }

  /** @internal */
  protected override willUpdate(): void {
    // The agent's own page declares no language, and screen readers need one.
    const root = document.documentElement;
    if (root.lang && !("langIsGuessed" in root.dataset)) return;
    const language = selectLanguage(this.languages);
    root.dataset.langIsGuessed = "";
    if (root.lang !== language) root.lang = language;
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    removeEventListener("hashchange", this.#navigated);
  }
}

export function linkWith(changes: Record<string, string | undefined>): string {
  const entries = Object.entries({ ...Object.fromEntries(fragment()), ...changes });
  const pairs = entries.flatMap(([key, value]) => (value === undefined ? [] : `${key}=${encodeURIComponent(value)}`));
  return `#${pairs.join("&")}`;
}

export function headerView(subject: string, status: string, tone: "on" | "off" | "", actions: View = nothing): View {
  return html`
    <header class="row">
      <svg class="logo" viewBox="0 0 32 32" aria-hidden="true">
        <rect width="32" height="32" rx="8"></rect>
        <circle cx="16" cy="16" r="8"></circle>
        <circle cx="16" cy="16" r="2.5"></circle>
      </svg>
      <h1>v4l2-remote</h1>
      <span class="muted subject">${subject}</span>
      ${actions}
      <span class="badge ${tone}" role="status">${status}</span>
    </header>
  `;
}

/** Creates new elements for each camera, so that text typed for one camera does not appear for the next. */
export function cameraView(model: CameraModel, view = ""): unknown {
  const [stream, controls] = ["stream", "controls"].map((key) => fragment().get(key) ?? undefined);
  const parts = new Map([
    ["controls", html`<v4l2-controls .model=${model} .controls=${controls}></v4l2-controls>`],
    ["preview", html`<v4l2-preview .model=${model} .streamUrl=${stream}></v4l2-preview>`],
    ["format", html`<v4l2-format .model=${model}></v4l2-format>`],
  ]);
  const panel = html`
    <v4l2-panel .model=${model} .inPage=${true} .streamUrl=${stream} .controls=${controls}></v4l2-panel>
  `;
  if (!view) return keyed(model, panel);
  const text = t("page.noView", { view: quote(view), views: [...parts.keys()].join(", ") });
  return keyed(model, parts.get(view) ?? noticeView({ kind: "error", text }));
}

export function messageView(title: string, body: View): View {
  return html`
    <main class="alone">
      <div part="card" class="card stack">
        <h2>${title}</h2>
        ${body}
      </div>
    </main>
  `;
}
