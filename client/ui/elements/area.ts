import { css, html, nothing, type PropertyDeclarations, svg } from "lit";
import type { CameraState, Rect } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { define, noticeView, numberField, type View } from "../parts.ts";
import { base } from "../styles.ts";
import { CameraElement } from "./camera-element.ts";

/** Which edge a grip moves along each axis: -1 the near one, 1 the far one, 0 the whole rectangle. */
type Grip = [x: number, y: number];

const CORNERS: Grip[] = [
  [-1, -1],
  [1, -1],
  [-1, 1],
  [1, 1],
];
const SMALLEST = 8;

const clamp = (value: number, min: number, max: number) => Math.round(Math.max(min, Math.min(max, value)));

function dragAxis(
  start: number,
  length: number,
  low: number,
  span: number,
  grip: number,
  by: number,
): [number, number] {
  if (grip === 0) return [clamp(start + by, low, low + span - length), length];
  if (grip > 0) return [start, clamp(length + by, SMALLEST, low + span - start)];
  const moved = clamp(start + by, low, start + length - SMALLEST);
  return [moved, start + length - moved];
}

/** The crop or compose rectangle inside its bounds: to drag, or to type. */
class AreaElement extends CameraElement {
  static override properties: PropertyDeclarations = { target: {} };
  static override styles = [
    base,
    css`
      svg { display: block; width: 100%; max-height: 13em; overflow: visible; touch-action: none; }
      .bounds { fill: color-mix(in srgb, var(--muted) 16%, transparent); }
      .area { fill: color-mix(in srgb, var(--accent) 22%, transparent); stroke: var(--accent); stroke-width: 2; vector-effect: non-scaling-stroke; cursor: move; }
      circle { fill: var(--accent); stroke: transparent; stroke-width: 18; vector-effect: non-scaling-stroke; cursor: crosshair; }
    `,
  ];

  declare target: "crop" | "compose";
  #draft?: Rect;

  #drag(down: PointerEvent, grip: Grip, from: Rect, bounds: Rect, model: CameraModel): void {
    if (!model.writable) return;
    const shape = down.currentTarget as SVGGraphicsElement;
    const scale = shape.getScreenCTM()?.a ?? 1;
    shape.setPointerCapture(down.pointerId);
    shape.onpointermove = ({ clientX, clientY }) => {
      const [left, width] = dragAxis(
        from.left,
        from.width,
        bounds.left,
        bounds.width,
        grip[0],
        (clientX - down.clientX) / scale,
      );
      const [top, height] = dragAxis(
        from.top,
        from.height,
        bounds.top,
        bounds.height,
        grip[1],
        (clientY - down.clientY) / scale,
      );
      this.#draft = { left, top, width, height };
      this.requestUpdate();
    };
    shape.onpointerup = shape.onpointercancel = async ({ type }) => {
      shape.onpointermove = shape.onpointerup = shape.onpointercancel = null;
      if (this.#draft && type === "pointerup") await model.apply(this.target, { [this.target]: this.#draft });
      this.#draft = undefined;
      this.requestUpdate();
    };
  }

  protected view({ selections, format }: CameraState, model: CameraModel): View {
    const { target } = this;
    const rect = this.#draft ?? selections[target];
    // A capture device composes into its image, whatever larger bounds it may claim.
    const isInImage = target === "compose" && format && model.camera?.info.kind === "camera";
    const bounds = isInImage
      ? { left: 0, top: 0, width: format.width, height: format.height }
      : selections[`${target}Bounds`];
    if (!rect || !bounds) return nothing;
    const grab = (grip: Grip) => (event: PointerEvent) => this.#drag(event, grip, rect, bounds, model);
    const corner = (grip: Grip) =>
      svg`<circle cx=${rect.left + (grip[0] > 0 ? rect.width : 0)} cy=${rect.top + (grip[1] > 0 ? rect.height : 0)} r=${bounds.height / 36} @pointerdown=${grab(grip)}></circle>`;
    const field = (label: string, key: keyof Rect) =>
      numberField(label, rect[key], (value) => model.apply(target, { [target]: { [key]: value } }));
    return html`<svg viewBox="${bounds.left} ${bounds.top} ${bounds.width} ${bounds.height}" role="img" aria-label="The ${target} area within ${bounds.width} by ${bounds.height}">
        <rect class="bounds" x=${bounds.left} y=${bounds.top} width=${bounds.width} height=${bounds.height}></rect>
        <rect class="area" x=${rect.left} y=${rect.top} width=${rect.width} height=${rect.height} @pointerdown=${grab([0, 0])}></rect>
        ${CORNERS.map(corner)}
      </svg>
      <fieldset class="row fields" aria-label=${target} ?disabled=${!model.writable}>
        ${field("Left", "left")}${field("Top", "top")}${field("Width", "width")}${field("Height", "height")}
        <button aria-label="Reset ${target}" @click=${() => model.apply(target, { [target]: "default" })}>Reset</button>
      </fieldset>
      ${noticeView(model.notices.get(target))}`;
  }
}

define("v4l2-area", AreaElement);
