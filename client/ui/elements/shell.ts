// The frame that a whole page has: a header, a list of devices, and the chosen one.

import { css, html } from "lit";
import { keyed } from "lit/directives/keyed.js";
import { quote } from "../../../protocol/errors.ts";
import type { DeviceInfo } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { nameOf, noticeView, type View } from "../parts.ts";
import { BaseElement } from "./base-element.ts";
import "./panel.ts";

export const shellStyles = css`
  :host::before {
    content: "";
    display: grid;
    grid-template-columns: minmax(11em, 80em);
  }
  header {
    padding: 0.7em 1.3em;
    border-bottom: 1px solid var(--border);
    background: var(--surface);
  }
  h1 { font-size: 1.05em; }
  header svg { width: 1.6em; fill: var(--accent); }
  header circle { fill: var(--on-accent); }
  header circle:first-of-type {
    fill: none;
    stroke: var(--on-accent);
    stroke-width: 3;
  }
  .badge.on { color: var(--good); }
  .badge.off { color: var(--danger); }
  .layout {
    display: grid;
    grid-template-columns: 15em minmax(0, 1fr);
    gap: 1.3em;
    max-width: 110em;
    margin: auto;
    padding: 1.3em;
  }
  ul {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.2em;
    margin: 0;
    padding: 0;
    list-style: none;
  }
  li a {
    display: block;
    padding: 0.5em 0.8em;
    border: 1px solid transparent;
    border-radius: var(--radius);
    color: inherit;
    text-decoration: none;
    overflow-wrap: anywhere;
  }
  li a:hover, li a[aria-current="true"] { border-color: var(--border); background: var(--surface); }
  li a[aria-current="true"] strong { color: var(--accent); }
  li strong { display: block; font-weight: 600; }
  .part {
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
    header { padding-inline: 0.8em; }
    .layout {
      grid-template-columns: minmax(0, 1fr);
      gap: 0.6em;
      padding: 0.8em;
    }
    ul {
      display: flex;
      overflow-x: auto;
      padding: 0.3em;
      margin: -0.3em;
      white-space: nowrap;
    }
  }
`;

/** The page's state is in the fragment, which no server sees and a bookmark keeps. */
export function fragment(): URLSearchParams {
  return new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"));
}

/** An element that renders again whenever the URL's fragment changes. */
export class PageElement extends BaseElement {
  #navigated = () => this.requestUpdate();

  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener("hashchange", this.#navigated);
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

export function headerView(subject: string, status: string, tone: "on" | "off" | ""): View {
  return html`
    <header class="row">
      <svg viewBox="0 0 32 32" aria-hidden="true">
        <rect width="32" height="32" rx="8"></rect>
        <circle cx="16" cy="16" r="8"></circle>
        <circle cx="16" cy="16" r="2.5"></circle>
      </svg>
      <h1>v4l2-remote</h1>
      <span class="muted grow">${subject}</span>
      <span class="badge ${tone}" role="status">${status}</span>
    </header>
  `;
}

export function deviceLink(device: DeviceInfo, href: string, isCurrent: boolean): View {
  const [name, { path, kind, problem }] = [nameOf(device), device];
  const remark = problem ? " · unavailable" : kind === "camera" ? "" : ` · ${kind}`;
  return html`
    <li>
      <a href=${href} aria-current=${isCurrent}><strong>${name}</strong><span class="muted">${path}${remark}</span></a>
    </li>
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
  if (!view)
    return keyed(model, html`<v4l2-panel .model=${model} .streamUrl=${stream} .controls=${controls}></v4l2-panel>`);
  const text = `There is no view ${quote(view)}. The views are ${[...parts.keys()].join(", ")}.`;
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
