import { css } from "lit";

/** Sites theme the elements through the --v4l2- properties; light and dark follow the site's color-scheme. */
export const base = css`
  :host {
    --accent: var(--v4l2-accent, light-dark(#2458d6, #86a9ff));
    --on-accent: var(--v4l2-on-accent, light-dark(#fff, #0c1424));
    --surface: var(--v4l2-surface, light-dark(#fff, #1a1e26));
    --text: var(--v4l2-text, light-dark(#181c25, #e8ebf1));
    --muted: var(--v4l2-muted, light-dark(#596173, #a0a8b8));
    --border: var(--v4l2-border, light-dark(#d7dbe3, #343b49));
    --radius: var(--v4l2-radius, 10px);
    --warning: var(--v4l2-warning, light-dark(#7a4b00, #f5c26b));
    --danger: var(--v4l2-danger, light-dark(#b3231c, #ff9d96));
    --good: var(--v4l2-good, light-dark(#146c38, #72d99a));
    display: block;
    box-sizing: border-box;
    max-width: 100%;
    color: var(--text);
    font-family: var(--v4l2-font, inherit);
    accent-color: var(--accent);
  }
  :host([hidden]), [hidden] { display: none !important; }
  :host([nested]) {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.8em;
  }
  /* A size container has no width of its own. This gives flex, grid and dialogs a least and a preferred one. */
  .frame::before {
    content: "";
    display: grid;
    grid-template-columns: minmax(11em, var(--preferred-width, 28em));
  }
  .frame { flex: 1; min-width: 0; }
  .frame > .stack { container-type: inline-size; }
  * { box-sizing: border-box; }
  :focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
  h1, h2, h3, p { margin: 0; overflow-wrap: anywhere; }
  h3 { font-size: 1em; }
  fieldset {
    border: 0;
    margin: 0;
    padding: 0;
    min-width: 0;
  }
  button, select, textarea, input {
    font: inherit;
    color: inherit;
    max-width: 100%;
  }
  button, select, textarea, input, summary { scroll-margin: var(--covered-above, 4em) 0 1em; }
  button, select, textarea, input:not([type="range"], [type="checkbox"]) {
    min-height: 2.4em;
    min-width: 0;
    padding: 0.35em 0.7em;
    border: 1px solid var(--border);
    border-radius: calc(var(--radius) * 0.7);
    background: var(--surface);
  }
  input[type="checkbox"] {
    width: 1.25em;
    height: 1.25em;
    margin: 0;
  }
  /* An iPhone zooms the page when a smaller field gets the focus. */
  @media (pointer: coarse) {
    input, select, textarea { font-size: max(1em, 16px); }
  }
  button, summary { cursor: pointer; }
  button:hover:enabled { border-color: var(--accent); }
  :is(button, select, input, textarea):disabled { opacity: 0.55; cursor: not-allowed; }
  button.primary, .chips [aria-pressed="true"] {
    background: var(--accent);
    border-color: var(--accent);
    color: var(--on-accent);
    font-weight: 600;
  }
  button.quiet {
    border-color: transparent;
    background: none;
    color: var(--accent);
  }
  summary { font-weight: 600; padding: 0.3em 0; }
  .card {
    padding: 1em 1.1em;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    background: var(--surface);
  }
  details.card { padding-block: 0.6em; }
  .stack {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.8em;
    align-content: start;
  }
  .row, .chips {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0.5em;
  }
  .row.fields { align-items: end; }
  .grow { flex: 1; min-width: 0; }
  .field {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.25em;
    flex: 1 1 9em;
  }
  .field.short { flex-basis: 3.8em; }
  .group { flex: 2 1 10em; }
  .group .notice { flex-basis: 100%; }
  .field > span, legend, .muted { color: var(--muted); font-size: 0.87em; }
  legend { padding: 0; margin-bottom: 0.3em; }
  .badge {
    padding: 0.1em 0.6em;
    border: 1px solid;
    border-radius: 1em;
    color: var(--muted);
    font-size: 0.78em;
    font-weight: 500;
    white-space: nowrap;
  }
  .notice {
    --tone: var(--muted);
    padding: 0.55em 0.8em;
    border-radius: calc(var(--radius) * 0.7);
    background: color-mix(in srgb, var(--tone) 11%, var(--surface));
    color: var(--tone);
    font-size: 0.92em;
    overflow-wrap: anywhere;
  }
  .notice strong { color: var(--text); }
  .notice summary { padding-bottom: 0; font-weight: 400; }
  .notice ul { margin: 0.2em 0 0.4em; }
  .notice.error { --tone: var(--danger); }
  .notice.adjusted { --tone: var(--warning); }
  .notice.done { --tone: var(--good); }
  .icon {
    flex: none;
    width: 1.2em;
    height: 1.2em;
    fill: none;
    stroke: currentColor;
    stroke-width: 1.7;
    stroke-linecap: round;
    stroke-linejoin: round;
  }
  button.tool {
    display: grid;
    place-items: center;
    width: 2.4em;
    padding: 0;
    border-color: transparent;
    background: none;
    font-weight: 600;
  }
  button.tool[aria-pressed="true"] { background: var(--accent); color: var(--on-accent); }
  .undo {
    display: flex;
    justify-content: end;
    min-width: 0;
    margin-inline-start: auto;
  }
  .undo button {
    display: flex;
    align-items: center;
    gap: 0.4em;
    min-height: 2.1em;
    padding-block: 0;
  }
  .undo span { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
  .undo [aria-disabled="true"] { border-color: transparent; color: var(--muted); cursor: default; }
  .badge.on { color: var(--good); }
  .badge.off { color: var(--danger); }
  .badge.held { color: var(--warning); }
  .unseen {
    position: absolute;
    width: 1px;
    height: 1px;
    overflow: hidden;
    clip-path: inset(50%);
  }
`;
