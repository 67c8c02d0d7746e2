import { css } from "lit";

/** Every row has the same columns: the name, the slider, the value with its unit, Reset, and the details button. */
export const rowStyles = css`
  .control {
    position: relative;
    display: grid;
    grid-template-columns: minmax(0, 9.5em) minmax(0, 1fr) 7em 2em 1.7em;
    align-items: center;
    padding: 0.25em 0;
  }
  .control > label { grid-area: 1 / 1; padding-right: 0.5em; overflow-wrap: anywhere; line-height: 1.2; }
  .control.short > label { grid-column: 1 / 3; }
  .editor { grid-area: 1 / 2 / 2 / 4; display: flex; align-items: center; justify-content: end; gap: 0.4em; }
  .short > .editor { grid-column: 3; }
  .control > [type="range"] { grid-area: 1 / 2; min-width: 0; height: 2em; margin: 0 0.7em 0 0; }
  .slides > .editor { grid-column: 3; }
  .control :is(select, button, input:not([type])) { min-height: 2.1em; padding-block: 0; }
  .control select { padding-inline: 0.4em 0; text-overflow: ellipsis; }
  .number { position: relative; display: flex; align-items: center; }
  .control .number input {
    width: 100%;
    padding-inline: 0.2em 2.4em;
    text-align: right;
    font-variant-numeric: tabular-nums;
  }
  .control .number.long input { padding-right: 0.5em; }
  .number span { position: absolute; left: calc(100% - 2.7em); font-size: 0.8em; pointer-events: none; }
  .control > button { grid-row: 1; display: grid; place-items: center; padding: 0; }
  .reset { grid-column: -3; }
  .reset:disabled { visibility: hidden; }
  .control > .more { grid-column: -2; color: var(--muted); }
  .more svg { stroke-width: 1.2; }
  .control > .more[aria-expanded="true"] { color: var(--accent); }
  .control > :is(p, .notice, .facts) { grid-column: 1 / -1; }
  .control > p { font-size: 0.8em; }
  /* It takes no room, so that rows do not shift under a finger when a move begins or ends. */
  .control > .moving { position: absolute; grid-area: 1 / 2 / 2 / -1; top: calc(100% - 0.6em); line-height: 1; }
  .facts {
    margin: 0.3em 0;
    padding: 0.6em 0.8em;
    border-radius: calc(var(--radius) * 0.7);
    background: color-mix(in srgb, var(--muted) 9%, var(--surface));
    font-size: 0.87em;
  }
  .facts p { flex: 9 1 19em; }
  .facts label { flex: 1 1 14em; flex-wrap: nowrap; white-space: nowrap; }
  .facts input { width: 4em; }
  @container (max-width: 27em) {
    .control { grid-template-columns: minmax(0, 1fr) 0 7em 2em 1.7em; }
    .control > [type="range"] { grid-area: 2 / 1 / 3 / 4; height: 1.7em; margin: 0; }
    .control.wide > label { grid-column: 1 / 4; }
    .wide > .editor { grid-area: 2 / 1 / 3 / 4; }
    .control > .moving { grid-area: 2 / 1 / 3 / -1; top: calc(100% - 0.35em); }
  }
  @container (max-width: 19em) {
    .control { grid-template-columns: minmax(0, 1fr) 0 6.2em 1.7em 1.5em; font-size: 0.94em; }
  }
  @container (max-width: 14em) {
    .control.control > label { grid-column: 1 / 4; }
    .control > .editor { grid-area: 2 / 1 / 3 / 4; }
    .control > [type="range"], .control > .moving { grid-row: 3 / 4; }
  }
`;
