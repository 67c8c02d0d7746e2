import { css, html, nothing, svg } from "lit";
import { fpsOf } from "../../../protocol/index.ts";
import type { Measurement, Shortfall } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { button, fpsText, noticeView, type View } from "../parts.ts";
import { isEnglish, numberText, t } from "../text/messages.ts";

const [WIDTH, HEIGHT] = [300, 40];
const MIN_PLOT_STEPS = 15;

export const rateStyles = css`
  dl {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(5.5em, 1fr));
    gap: 0.5em;
    margin: 0;
  }
  dd {
    margin: 0;
    font-size: 1.5em;
    font-weight: 600;
    font-variant-numeric: tabular-nums;
    line-height: 1.2;
  }
  dd.short { color: var(--warning); }
  dd .muted { font-size: 0.55em; font-weight: 400; }
  figure { margin: 0; }
  .plot {
    display: block;
    width: 100%;
    height: 2.2em;
    overflow: visible;
    border-bottom: 1px solid var(--border);
  }
  polyline {
    fill: none;
    stroke: var(--accent);
    stroke-width: 2;
    stroke-linejoin: round;
    vector-effect: non-scaling-stroke;
  }
  polyline.granted {
    stroke: var(--muted);
    stroke-width: 1;
    stroke-dasharray: 4 4;
  }
`;

function plot(history: Measurement[]): View {
  const top = Math.max(...history.flatMap(({ fps, granted }) => [fps, granted ?? 0])) * 1.05 || 1;
  const step = WIDTH / Math.max(MIN_PLOT_STEPS, history.length);
  const line = (name: "fps" | "granted") => {
    const heights = history.map((point) => HEIGHT * (1 - (point[name] ?? 0) / top));
    const points = [heights[0], ...heights].map((y, index) => `${index * step},${y}`);
    return svg`<polyline class=${name} points=${points.join(" ")}></polyline>`;
  };
  return html`
    <svg
      class="plot"
      viewBox="0 0 ${WIDTH} ${HEIGHT}"
      preserveAspectRatio="none"
      role="img"
      aria-label=${t("rates.plot")}
    >${line("granted")}${line("fps")}</svg>
    <figcaption class="muted">${t("rates.plot")}</figcaption>
  `;
}

function shortfallView({ cause, message, fix }: Shortfall, model: CameraModel): View {
  const lead = t(cause === "exposure" ? "rates.exposure" : cause === "loss" ? "rates.loss" : "rates.unknown");
  const label = (isEnglish() && fix?.label) || t("rates.fix");
  const fixButton = fix && button(label, () => model.apply("fix", label, fix.settings), { disabled: !model.writable });
  return html`
    <div part="notice" class="notice adjusted stack" role="status">
      <p>${isEnglish() ? message : lead}</p>
      ${fixButton ? html`<div>${fixButton}</div>` : nothing}
    </div>
  `;
}

/** Requested, granted and measured side by side, with the likely cause of a gap and its fix. */
export function ratesView(model: CameraModel, history: Measurement[]): View {
  const latest = history.at(-1);
  // A single slow second is ignored, since every change of mode causes one.
  const shortfall = history.at(-2)?.shortfall && latest?.shortfall;
  const figure = (label: string, fps: number | null | undefined, isShort = false) => html`
    <div>
      <dt class="muted">${label}</dt>
      <dd class=${isShort ? "short" : ""}>${fpsText(fps)} <span class="muted">${fps ? t("unit.fps") : ""}</span></dd>
    </div>
  `;
  const details = ({ jitterMs, dropped, damaged }: Measurement) => html`
    <figure>${plot(history)}</figure>
    <p class="muted">${t("rates.details", { jitter: numberText(jitterMs, 1, 1), dropped, damaged })}</p>
  `;
  return html`
    <dl>
      ${model.requested ? figure(t("rates.requested"), fpsOf(model.requested)) : nothing}
      ${figure(t("rates.granted"), model.state?.frameRate.fps)}
      ${latest ? figure(t("rates.measured"), Number(latest.fps.toFixed(1)), Boolean(shortfall)) : nothing}
    </dl>
    ${latest ? details(latest) : nothing} ${shortfall ? shortfallView(shortfall, model) : nothing}
    ${noticeView(model.notices.get("fix"))}
  `;
}
