import { css, html, nothing, type PropertyDeclarations, svg } from "lit";
import type { CameraState, Rect } from "../../index.ts";
import { fieldGroup } from "../inputs/field-group.ts";
import { whenHeld } from "../inputs/touch.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { matrixOf, turnedSize } from "../models/orientation.ts";
import { button, define, noticeView, type View } from "../parts.ts";
import { CropBackdrop } from "../picture/crop-backdrop.ts";
import { base } from "../styles.ts";
import { t } from "../text/messages.ts";
import { CameraElement } from "./camera-element.ts";

/** Which edge a grip moves along each axis: -1 the near one, 1 the far one, 0 the whole rectangle. */
type DragHandle = [x: number, y: number];

const CORNERS: DragHandle[] = [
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
  handle: number,
  by: number,
): [number, number] {
  if (handle === 0) return [clamp(start + by, low, low + span - length), length];
  if (handle > 0) return [start, clamp(length + by, SMALLEST, low + span - start)];
  const moved = clamp(start + by, low, start + length - SMALLEST);
  return [moved, start + length - moved];
}

const outline = ({ left, top, width, height }: Rect) => `M${left} ${top}h${width}v${height}h${-width}z`;

/** The crop or compose rectangle inside its bounds: to drag, or to type. */
class AreaElement extends CameraElement {
  static override properties: PropertyDeclarations = { target: {} };
  static override styles = [
    base,
    css`
      .layers { position: relative; }
      canvas { position: absolute; width: 100%; height: 100%; object-fit: contain; }
      svg {
        position: relative;
        display: block;
        width: 100%;
        max-height: 16em;
        overflow: visible;
        user-select: none;
        -webkit-touch-callout: none;
      }
      .bounds { fill: color-mix(in srgb, var(--muted) 30%, transparent); fill-rule: evenodd; }
      .area {
        fill: transparent;
        stroke: var(--accent);
        stroke-width: 2;
        vector-effect: non-scaling-stroke;
        cursor: move;
      }
      circle {
        fill: var(--accent);
        stroke: transparent;
        stroke-width: 18;
        vector-effect: non-scaling-stroke;
        cursor: crosshair;
      }
      .area.held { fill: color-mix(in srgb, var(--accent) 20%, transparent); }
      @media not (any-pointer: coarse) {
        .for-fingers { display: none; }
      }
    `,
  ];

  declare target: "crop" | "compose";
  #draft?: Rect;
  #backdrop = new CropBackdrop(this, () => (this.target === "crop" ? this.cameraModel : undefined));

  /** A listener can stop the page from scrolling during a drag only if it was added before the touch began. */
  #preventScroll = { passive: false, handleEvent: (event: Event) => this.#draft && event.preventDefault() };

  #drag(down: PointerEvent, shape: SVGGraphicsElement, handle: DragHandle, from: Rect, bounds: Rect): void {
    // The view may be turned, so the pointer's path is taken back into the camera's own coordinates.
    const toCamera = shape.getScreenCTM()?.inverse();
    const start = new DOMPoint(down.clientX, down.clientY).matrixTransform(toCamera);
    shape.setPointerCapture(down.pointerId);
    this.#draft = from;
    this.requestUpdate();
    shape.onpointermove = ({ clientX, clientY }) => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(toCamera);
      const [left, width] = dragAxis(from.left, from.width, bounds.left, bounds.width, handle[0], x - start.x);
      const [top, height] = dragAxis(from.top, from.height, bounds.top, bounds.height, handle[1], y - start.y);
      this.#draft = { left, top, width, height };
      this.requestUpdate();
    };
    shape.onpointerup = shape.onpointercancel = async ({ type }) => {
      shape.onpointermove = shape.onpointerup = shape.onpointercancel = null;
      if (this.#draft && this.#draft !== from && type === "pointerup") await this.#set(this.#draft);
      this.#draft = undefined;
      this.requestUpdate();
    };
  }

  #set(area: Rect | "default"): Promise<unknown> {
    return this.cameraModel.apply(this.target, t(`step.${this.target}`), { [this.target]: area });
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
    const grab = (handle: DragHandle) => (event: PointerEvent) => {
      const shape = event.currentTarget as SVGGraphicsElement;
      if (model.writable) whenHeld(event, () => this.#drag(event, shape, handle, rect, bounds));
    };
    const corner = (handle: DragHandle) => svg`
      <circle
        cx=${rect.left + (handle[0] > 0 ? rect.width : 0)}
        cy=${rect.top + (handle[1] > 0 ? rect.height : 0)}
        r=${bounds.height / 36}
        @pointerdown=${grab(handle)}
      ></circle>
    `;
    const fields = fieldGroup({
      labels: { left: t("area.left"), top: t("area.top"), width: t("area.width"), height: t("area.height") },
      values: rect,
      send: (area) => this.#set(area),
      after: button(t("area.reset"), () => this.#set("default"), { label: t(`area.${target}Reset`) }),
    });
    const shown = turnedSize(bounds, model.orientation);
    const toView = matrixOf(model.orientation).translate(
      -bounds.left - bounds.width / 2,
      -bounds.top - bounds.height / 2,
    );
    return html`
      <div class="layers">
        ${this.#backdrop.canvas}
        <svg
          viewBox="${-shown.width / 2} ${-shown.height / 2} ${shown.width} ${shown.height}"
          role="img"
          aria-label=${t("area.within", { width: bounds.width, height: bounds.height })}
          @touchmove=${this.#preventScroll}
          @contextmenu=${this.#preventScroll}
        >
          <g transform=${toView.toString()}>
            <path class="bounds" d=${outline(bounds) + outline(rect)}></path>
            <rect
              class="area ${this.#draft ? "held" : ""}"
              x=${rect.left}
              y=${rect.top}
              width=${rect.width}
              height=${rect.height}
              @pointerdown=${grab([0, 0])}
            ></rect>
            ${CORNERS.map(corner)}
          </g>
        </svg>
      </div>
      <p class="muted for-fingers">${t("area.fingers")}</p>
      <fieldset aria-label=${t(`area.${target}`)} ?disabled=${!model.writable}>${fields}</fieldset>
      ${noticeView(model.notices.get(target))}
    `;
  }
}

define("v4l2-area", AreaElement);
