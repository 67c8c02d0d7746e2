import { css, html, nothing } from "lit";
import type { DeviceInfo } from "../../index.ts";
import { icon } from "../icons.ts";
import type { ShownActivity } from "../models/activity-model.ts";
import { nameOf, type View } from "../parts.ts";
import { type PlainKey, t } from "../text/messages.ts";

export const deviceListStyles = css`
  nav ul {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.25em;
    margin: 0;
    padding: 0;
    list-style: none;
  }
  nav a {
    display: flex;
    align-items: center;
    gap: 0.7em;
    padding: 0.45em 0.55em;
    border: 1px solid transparent;
    border-radius: var(--radius);
    color: inherit;
    line-height: 1.3;
    text-decoration: none;
    overflow-wrap: anywhere;
  }
  nav a:hover, nav a[aria-current="true"] { border-color: var(--border); background: var(--surface); }
  nav a[aria-current="true"] strong { color: var(--accent); }
  nav strong { display: block; font-weight: 600; }
  nav .muted > * { font-weight: 600; }
  nav .on { color: var(--good); }
  nav .off { color: var(--danger); }
  nav .held { color: var(--warning); }
  .thumbnail {
    display: grid;
    flex: none;
    place-items: center;
    width: 3.8em;
    height: 2.7em;
    border-radius: calc(var(--radius) * 0.6);
    background: color-mix(in srgb, var(--muted) 14%, transparent);
    color: var(--muted);
    object-fit: cover;
  }
  @media (max-width: 50em) {
    nav ul {
      display: flex;
      overflow-x: auto;
      padding: 0.3em;
      margin: -0.3em;
      font-size: 0.9em;
      white-space: nowrap;
    }
    nav a { padding: 0.25em 0.6em 0.25em 0.3em; gap: 0.5em; }
    .thumbnail { width: 3.2em; height: 2.4em; }
  }
`;

const KINDS: Record<string, PlainKey> = { output: "device.output", codec: "device.codec" };

interface LinkOptions {
  href: string;
  isCurrent: boolean;
  activity?: ShownActivity;
  isGone?: boolean;
}

/** The most notable thing about the device. */
function conditionOf({ kind, problem, simulated, path }: DeviceInfo, { activity, isGone }: LinkOptions): unknown {
  if (isGone || problem) return html`<span class="off">${t(isGone ? "device.gone" : "device.unavailable")}</span>`;
  const { isStreaming, lease } = activity ?? {};
  if (lease || isStreaming)
    return html`
      ${isStreaming ? html`<span class="on">${t("device.streaming")}</span>` : nothing}
      ${lease ? html`<span class="held">${t("device.reserved", { name: lease.person ?? lease.name })}</span>` : nothing}
    `;
  const kindKey = KINDS[kind];
  return [simulated ? t("device.simulated") : path, kindKey && t(kindKey)].filter(Boolean).join(" · ");
}

export function deviceLink(device: DeviceInfo, options: LinkOptions): View {
  const url = options.isGone ? undefined : options.activity?.thumbnailUrl;
  const thumbnail = url
    ? html`<img class="thumbnail" alt="" src=${url}>`
    : html`<span class="thumbnail">${icon("camera")}</span>`;
  return html`
    <li>
      <a href=${options.href} aria-current=${options.isCurrent} title=${device.path}>
        ${thumbnail}
        <span><strong>${nameOf(device)}</strong><span class="muted">${conditionOf(device, options)}</span></span>
      </a>
    </li>
  `;
}
