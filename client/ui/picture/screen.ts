import { html, type LitElement, nothing, type ReactiveController } from "lit";
import { classMap } from "lit/directives/class-map.js";
import type { Orientation, PictureOptions, Rect, Size } from "../../index.ts";
import { drawTurned, matrixOf } from "../models/orientation.ts";
import type { View } from "../parts.ts";
import { PictureStatistics } from "./statistics.ts";

const STATISTICS_MS = 250;

type Picture = HTMLCanvasElement | HTMLImageElement;

const sizeOf = (picture: Picture): Size =>
  "naturalWidth" in picture
    ? { width: picture.naturalWidth, height: picture.naturalHeight }
    : { width: picture.width, height: picture.height };

const icon = (path: string) => html`<svg viewBox="0 0 20 20" aria-hidden="true"><path d=${path}></path></svg>`;

function cornerButton(label: string, face: View | string, press: () => unknown, isOn?: boolean): View {
  return html`
    <button
      part="button ${isOn ? "selected" : ""}"
      title=${label}
      aria-label=${label}
      aria-pressed=${isOn ?? nothing}
      @click=${press}
    >${face}</button>
  `;
}

export interface ScreenState {
  hasPicture: boolean;
  /** The picture is live, and its pixels may be read. */
  isReadable: boolean;
  /** Set if the picture is no longer live. It says how old the picture is. */
  overdue?: string;
  orientation: Orientation;
  saveStill?(): unknown;
}

/** Shows a preview's picture and its statistics: fitted or 1:1, in the page or in full screen. */
export class Screen implements ReactiveController {
  #statistics = new PictureStatistics();
  #isActualSize = false;
  #timer?: ReturnType<typeof setInterval>;
  #askedWidth = 0;
  #resizes = new ResizeObserver(() => (this.#fittedWidth() > this.#askedWidth * 1.2 ? this.resized() : undefined));

  /** @param resized Called when pictures should be requested at another width. */
  constructor(
    private readonly element: LitElement,
    private readonly resized: () => void,
  ) {
    element.addController(this);
  }

  #find<Found extends HTMLElement>(selector: string): Found | undefined {
    return this.element.renderRoot.querySelector<Found>(selector) ?? undefined;
  }

  get picture(): Picture | undefined {
    return this.#find<Picture>(".screen :is(img, canvas:not([hidden]))");
  }

  get #isFull(): boolean {
    return this.#find(".viewer:is(:fullscreen, :popover-open)") !== undefined;
  }

  /** A picture a little narrower than its box looks the same, and halving saves three quarters of the work. */
  #fittedWidth(): number {
    return Math.max(160, Math.round((this.#find(".stage")?.clientWidth ?? 0) * devicePixelRatio * 0.8));
  }

  /** People focus by the 1:1 view, so that gets the camera's own pixels, however slow the link is. */
  pictureOptions(): PictureOptions {
    this.#askedWidth = this.#isActualSize ? Infinity : this.#fittedWidth();
    return this.#isActualSize ? {} : { width: this.#askedWidth, quality: "auto" };
  }

  async draw(jpeg: Uint8Array, orientation: Orientation): Promise<void> {
    // A damaged frame is skipped.
    const bitmap = await createImageBitmap(new Blob([jpeg as Uint8Array<ArrayBuffer>])).catch(() => undefined);
    const canvas = this.#find<HTMLCanvasElement>("canvas");
    if (!bitmap || !canvas) return;
    const { width, height } = canvas;
    drawTurned(canvas, bitmap, bitmap, orientation);
    if (canvas.width !== width || canvas.height !== height) this.#centre();
    bitmap.close();
  }

  hostUpdated(): void {
    const stage = this.#find(".stage");
    if (stage) this.#resizes.observe(stage);
  }

  hostDisconnected(): void {
    this.#analyse(false);
    this.#resizes.disconnect();
    this.element.requestUpdate();
  }

  #centre(): void {
    const box = this.#find(".screen");
    box?.scrollTo((box.scrollWidth - box.clientWidth) / 2, (box.scrollHeight - box.clientHeight) / 2);
  }

  #inView({ width, height }: Size): Rect {
    const box = this.#find(".screen.actual");
    if (!box) return { left: 0, top: 0, width, height };
    const [left, top] = [Math.round(box.scrollLeft), Math.round(box.scrollTop)];
    return { left, top, width: Math.min(width, box.clientWidth), height: Math.min(height, box.clientHeight) };
  }

  #analyse(isOn: boolean): void {
    if (isOn) {
      this.#timer ??= setInterval(() => {
        const { picture } = this;
        if (!picture || document.hidden) return;
        this.#statistics.take(picture, sizeOf(picture), this.#inView(sizeOf(picture)));
        this.element.requestUpdate();
      }, STATISTICS_MS);
      return;
    }
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#statistics.clear();
  }

  async #toggleSize(): Promise<void> {
    this.#isActualSize = !this.#isActualSize;
    this.resized();
    this.element.requestUpdate();
    await this.element.updateComplete;
    this.#centre();
  }

  /** An iPhone, or an iframe without permission, cannot go full screen. There the picture fills the window instead. */
  #toggleFull(): unknown {
    const viewer = this.#find(".viewer");
    if (!viewer) return undefined;
    if (viewer.popover) return viewer.hidePopover();
    if (this.#isFull) return document.exitFullscreen();
    if (document.fullscreenEnabled) return viewer.requestFullscreen();
    viewer.popover = "auto";
    return viewer.showPopover();
  }

  #fullChanged = ({ currentTarget }: Event): void => {
    if (!this.#isFull) (currentTarget as HTMLElement).removeAttribute("popover");
    this.element.requestUpdate();
  };

  /** Fingers and arrow keys scroll by themselves. */
  #drag = ({ currentTarget, pointerType, buttons, movementX, movementY }: PointerEvent): void => {
    if (pointerType === "mouse" && buttons === 1) (currentTarget as Element).scrollBy(-movementX, -movementY);
  };

  view(content: View, { hasPicture, isReadable, overdue, orientation, saveStill }: ScreenState, isCard: boolean): View {
    this.#analyse(isReadable && this.element.isConnected);
    const [isActual, isFull] = [this.#isActualSize && hasPicture, this.#isFull];
    const isSideways = orientation.rotate % 180 !== 0;
    const size = cornerButton("Zoom 1:1", "1:1", () => this.#toggleSize(), isActual);
    const full = cornerButton(
      "Full screen",
      icon("M2 7V2h5m6 0h5v5m0 6v5h-5m-6 0H2v-5"),
      () => this.#toggleFull(),
      isFull,
    );
    return html`
      <section
        part=${isCard ? "card" : nothing}
        class="viewer ${isCard ? "card" : ""} ${hasPicture ? "showing" : ""}"
        aria-label=${isCard ? "Preview" : nothing}
        @fullscreenchange=${this.#fullChanged}
        @toggle=${this.#fullChanged}
      >
        <div class="stage">
          <div
            part="picture"
            class=${classMap({ screen: true, actual: isActual, frozen: Boolean(overdue), sideways: isSideways })}
            .style=${`--turn: ${matrixOf(orientation)}`}
            tabindex=${isActual ? 0 : nothing}
            @pointermove=${this.#drag}
          >${content}</div>
          ${overdue ? html`<p class="age" role="status">${overdue}</p>` : nothing}
          <div class="corner">
            ${hasPicture ? size : nothing}
            ${saveStill ? cornerButton("Save a still", icon("M10 2v11M5 8l5 5 5-5M2 18h16"), saveStill) : nothing}
            ${hasPicture || isFull ? full : nothing}
          </div>
        </div>
        ${this.#statistics.view()}
      </section>
    `;
  }
}
