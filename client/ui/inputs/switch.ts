import { css, html, nothing } from "lit";
import { live } from "lit/directives/live.js";
import { inputOf, type View } from "../parts.ts";

/** With forced colours, the browser's own checkbox is clearer. */
export const switchStyles = css`
  @media (forced-colors: none) {
    input[role="switch"] {
      appearance: none;
      flex: none;
      width: 2.7em;
      height: 1.6em;
      border-radius: 1em;
      background: radial-gradient(circle closest-side, var(--surface) 74%, #0000 80%) 0 / 1.6em no-repeat var(--muted);
      cursor: pointer;
      transition: background-position 0.12s;
    }
    input[role="switch"]:checked { background-color: var(--accent); background-position: 100%; }
  }
`;

export function switchView(isOn: boolean, set: (isOn: boolean) => unknown, id?: string, disabled = false): View {
  return html`
    <input
      part="input"
      id=${id ?? nothing}
      type="checkbox"
      role="switch"
      ?disabled=${disabled}
      .checked=${live(isOn)}
      @change=${(event: Event) => set(inputOf(event).checked)}
    >
  `;
}
