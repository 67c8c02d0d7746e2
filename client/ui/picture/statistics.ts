import { css, html, nothing, svg } from "lit";
import type { Rect, Size } from "../../index.ts";
import type { View } from "../parts.ts";
import { numberText, t } from "../text/messages.ts";
import { BINS, type Histogram, histogramOf, sharpnessOf } from "./analysis.ts";

const PEAK_MS = 15_000;
/** Sharpness needs unscaled pixels, so it is measured on a patch of this size in the middle of the view. */
const PATCH = { width: 640, height: 480 };
const SAMPLE = { width: 160, height: 120 };
/** A smaller clipped area, such as a lamp or a reflection, causes no warning. */
const CLIPPED_SHARE = 0.01;

export const statisticsStyles = css`
  .figures {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(8em, 1fr));
    gap: 0.2em 1em;
    align-items: end;
    padding-inline: 0.3em;
    font-variant-numeric: tabular-nums;
  }
  .figures svg {
    display: block;
    width: 100%;
    height: 1.2em;
    fill: var(--muted);
    border-bottom: 1px solid var(--border);
  }
  .figures p {
    display: flex;
    justify-content: space-between;
    gap: 0.4em;
    font-size: 0.8em;
    white-space: nowrap;
  }
  .figures .level { fill: var(--accent); }
  .figures .clipped { fill: var(--danger); color: var(--danger); }
`;

/** The sharpness and the histogram of what a screen shows. */
export class PictureStatistics {
  #histogram?: Histogram;
  /** The newest is last. Sharpness values from different patches are not comparable. */
  #recent: { at: number; sharpness: number; patch: string }[] = [];
  #scratch = document.createElement("canvas").getContext("2d", { willReadFrequently: true });

  #read(source: CanvasImageSource, from: Rect, { width, height }: Size): ImageData | undefined {
    const context = this.#scratch;
    if (!context) return undefined;
    Object.assign(context.canvas, { width, height });
    // Averaging would hide small clipped areas.
    context.imageSmoothingEnabled = false;
    context.drawImage(source, from.left, from.top, from.width, from.height, 0, 0, width, height);
    return context.getImageData(0, 0, width, height);
  }

  take(source: CanvasImageSource, size: Size, inView: Rect): void {
    const [width, height] = [Math.min(inView.width, PATCH.width), Math.min(inView.height, PATCH.height)];
    if (width < 2 || height < 2) return;
    const [left, top] = [inView.left + ((inView.width - width) >> 1), inView.top + ((inView.height - height) >> 1)];
    const middle = this.#read(source, { left, top, width, height }, { width, height });
    const whole = this.#read(source, { left: 0, top: 0, ...size }, SAMPLE);
    if (!middle || !whole) return;
    const now = { at: performance.now(), sharpness: sharpnessOf(middle), patch: [left, top, width, height].join() };
    this.#recent = [...this.#recent.filter(({ at, patch }) => now.at - at < PEAK_MS && patch === now.patch), now];
    this.#histogram = histogramOf(whole);
  }

  clear(): void {
    [this.#histogram, this.#recent] = [undefined, []];
  }

  view(): View {
    const [histogram, latest] = [this.#histogram, this.#recent.at(-1)];
    if (!histogram || !latest) return nothing;
    const peak = Math.max(...this.#recent.map(({ sharpness }) => sharpness));
    const tallest = Math.max(...histogram.bins);
    const mark = (share = 0) => (share >= CLIPPED_SHARE ? "clipped" : "");
    const bar = (share: number, bin: number) => {
      const height = Math.sqrt(share / tallest);
      const end = bin === 0 ? histogram.black : bin === BINS - 1 ? histogram.white : 0;
      return svg`<rect class=${mark(end)} x=${bin} y=${1 - height} width="1" height=${height}></rect>`;
    };
    const percent = (name: "black" | "white") => Math.round(histogram[name] * 100);
    const clipping = (name: "black" | "white") =>
      html`<span class=${mark(histogram[name])}>${t(`figures.${name}`, { percent: percent(name) })}</span>`;
    return html`
      <div class="figures">
        <div role="group" aria-label=${t("figures.sharpness")}>
          <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
            <rect class="level" y="0.5" height="0.5" width=${peak ? latest.sharpness / peak : 0}></rect>
          </svg>
          <p>
            <span>${t("figures.sharpness")} <b>${numberText(latest.sharpness, 1, 1)}</b></span>
            <span>${t("figures.peak", { value: numberText(peak, 1, 1) })}</span>
          </p>
        </div>
        <div role="group" aria-label=${t("figures.histogram")}>
          <svg viewBox="0 0 ${BINS} 1" preserveAspectRatio="none" aria-hidden="true">${histogram.bins.map(bar)}</svg>
          <p>${clipping("black")} ${clipping("white")}</p>
        </div>
      </div>
    `;
  }
}
