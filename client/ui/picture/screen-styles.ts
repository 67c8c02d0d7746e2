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
  .caption {
    position: relative;
    display: grid;
    justify-items: center;
    gap: 0.6em;
    max-width: 26em;
    margin: auto;
    padding: 0.6em;
    text-align: center;
  }
  .caption .icon { width: 2.2em; height: 2.2em; stroke-width: 1; }
  .layers, .layers > * {
    position: absolute;
    inset: 0;
    width: 100%;
    height: 100%;
    object-fit: contain;
  }
  .actual .layers {
    position: relative;
    flex: none;
    width: auto;
    height: auto;
    margin: auto;
    cursor: grab;
  }
  .actual :is(canvas, img) { position: static; display: block; width: auto; height: auto; }
  .overlay { pointer-events: none; }
  .overlay[data-picking] { pointer-events: auto; touch-action: none; }
  .overlay path {
    fill: none;
    stroke: #fff;
    vector-effect: non-scaling-stroke;
  }
  .overlay path:first-child { stroke: #0009; stroke-width: 3; }
  .overlay rect { fill: transparent; cursor: crosshair; }
  .screen:not(.actual) { container-type: size; overflow: hidden; }
  .screen img { transform: var(--turn); }
  .screen.sideways:not(.actual) img {
    inset: calc(50cqh - 50cqw) calc(50cqw - 50cqh);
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
  .stage .badge {
    position: absolute;
    top: 0.7em;
    left: 0.7em;
    border: 0;
    background: #14171d;
    color: #fff;
  }
  .stage .live::first-letter { color: #ff6b61; }
  .toolbar {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
  }
  .toolbar > :first-child { margin-inline-end: auto; }
  .toolbar > :first-child .icon { fill: currentColor; }
  .remark { min-height: 1.45em; padding-inline: 0.4em; font-size: 0.8em; }
  @container (max-width: 26em) {
    .toolbar button.tool { width: 2.25em; }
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
