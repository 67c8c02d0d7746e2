import { html, nothing } from "lit";
import type { View } from "./parts.ts";

/** Outlines in a square of 20 by 20. */
const PATHS = {
  camera: "M2 6h11v9H2zm11 3 5-3v9l-5-3",
  crop: "M5 1v14h14M1 5h14v14",
  crosshair: "M10 1v6m0 6v6M1 10h6m6 0h6M4 10a6 6 0 1 0 12 0 6 6 0 1 0-12 0",
  full: "M2 7V2h5m6 0h5v5m0 6v5h-5m-6 0H2v-5",
  grid: "M2 2h16v16H2zm5.3 0v16m5.4-16v16M2 7.3h16M2 12.7h16",
  mirror: "M10 2v16M7 5v10H2zm6 0v10h5z",
  people: "M7 9a3 3 0 1 0 0-6 3 3 0 0 0 0 6m-5 8a5 5 0 0 1 10 0m1-8a3 3 0 0 0 0-6m2 9.5a5 5 0 0 1 3 4.5",
  region: "M2 6V3h3m10 0h3v3m0 8v3h-3M5 17H2v-3m5-6.5h6v5H7z",
  rotate: "M17 10a7 7 0 1 1-2.5-5.4M15.5 1v4.5H11",
  still: "M10 2v11M5 8l5 5 5-5M2 18h16",
  stop: "M5 5h10v10H5z",
  undo: "M7 3 3 7l4 4M3 7h9a5 5 0 0 1 0 10H8",
};

export function icon(name: keyof typeof PATHS): View {
  return html`<svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d=${PATHS[name]}></path></svg>`;
}

/** A button that shows only an icon or a sign. With `isOn`, it is a toggle. */
export function iconButton(label: string, face: View | string, press: () => unknown, isOn?: boolean): View {
  return html`
    <button
      type="button"
      part="button ${isOn ? "selected" : ""}"
      class="tool"
      title=${label}
      aria-label=${label}
      aria-pressed=${isOn ?? nothing}
      @click=${press}
    >${face}</button>
  `;
}
