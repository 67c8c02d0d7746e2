import { css } from "lit";

export const screenStyles = css`
  .viewer {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.3em;
    color: inherit;
  }
  .stage {
    position: relative;
    min-height: 0;
    overflow: hidden;
    border-radius: calc(var(--radius) * 0.7);
  }
  .screen {
    position: relative;
    display: flex;
    width: 100%;
    max-height: var(--picture-height, 80vh);
    aspect-ratio: 16 / 9;
    overflow: auto;
    outline-offset: -2px;
    background: #0b0d11;
    color: #c3c9d6;
  }
  .screen p {
    max-width: 26em;
    margin: auto;
    padding: 0.6em;
    text-align: center;
  }
  canvas, img {
    position: absolute;
    width: 100%;
    height: 100%;
    object-fit: contain;
  }
  .actual :is(canvas, img) {
    position: static;
    flex: none;
    width: auto;
    height: auto;
    margin: auto;
    cursor: grab;
  }
  .screen:not(.actual) { container-type: size; overflow: hidden; }
  .screen img { transform: var(--turn); }
  .screen.sideways:not(.actual) img {
    top: calc(50cqh - 50cqw);
    left: calc(50cqw - 50cqh);
    width: 100cqh;
    height: 100cqw;
  }
  .screen.frozen :is(canvas, img) { opacity: 0.35; }
  .age {
    position: absolute;
    inset: 0;
    width: fit-content;
    height: fit-content;
    margin: auto;
    padding: 0.4em 0.9em;
    border-radius: 2em;
    background: #1a1e26;
    color: #fff;
  }
  .corner {
    position: absolute;
    top: 0.4em;
    right: 0.4em;
    display: flex;
    gap: 0.3em;
  }
  .corner button {
    display: grid;
    place-items: center;
    width: 2.4em;
    padding: 0;
    border-color: #fff5;
    background: #1a1e26;
    color: #fff;
  }
  .corner [aria-pressed="true"] { background: #fff; color: #1a1e26; }
  .corner svg {
    width: 1.2em;
    fill: none;
    stroke: currentColor;
    stroke-width: 2;
  }
  .viewer:is(:fullscreen, :popover-open) {
    position: fixed;
    inset: 0;
    grid-template-rows: minmax(0, 1fr);
    width: auto;
    height: auto;
    margin: 0;
    padding: 0.4em;
    border: 0;
    border-radius: 0;
    background: var(--surface);
    color: var(--text);
  }
  .viewer:is(:fullscreen, :popover-open) .screen {
    height: 100%;
    max-height: none;
    aspect-ratio: auto;
  }
`;
