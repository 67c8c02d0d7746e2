import { html, type LitElement, nothing, type ReactiveController } from "lit";
import { classMap } from "lit/directives/class-map.js";
import type { Orientation, PictureOptions, Rect, Size } from "../../index.ts";
import { icon, iconButton } from "../icons.ts";
import { drawTurned, matrixOf, partShown, turnedRight, turnedSize, UPRIGHT } from "../models/orientation.ts";
import type { View } from "../parts.ts";
import { t } from "../text/messages.ts";
import { Overlay } from "./overlay.ts";
import { PictureStatistics } from "./statistics.ts";

const STATISTICS_MS = 250;

type Picture = HTMLCanvasElement | HTMLImageElement;

const sizeOf = (picture: Picture): Size =>
  "naturalWidth" in picture
    ? { width: picture.naturalWidth, height: picture.naturalHeight }
    : { width: picture.width, height: picture.height };

export interface ScreenState {
  picture: View;
  /** What the screen says while it has no picture. */
  caption: View;
  badge: View;
  /** A line under the picture. A hint for the tool in use takes its place. */
  remark: View;
  /** The button that starts or stops the preview. */
  toggle: View;
  isCard: boolean;
  hasPicture: boolean;
  /** The picture is live, and its pixels may be read. */
  isReadable: boolean;
  /** Set if the picture is no longer live. It says how old the picture is. */
  overdue?: string;
  orientation: Orientation;
  orient(orientation: Orientation): void;
  /** Gets a rectangle in shares of the view. */
  crop?(area: Rect): unknown;
  saveStill?(): unknown;
}

/** Shows a preview's picture and its statistics: fitted or 1:1, in the page or in full screen. */
export class Screen implements ReactiveController {
  #statistics = new PictureStatistics();
  #overlay = new Overlay(() => this.element.requestUpdate());
  #orientation = UPRIGHT;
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
    bitmap.close();
    if (canvas.width === width && canvas.height === height) return;
    this.#centre();
    this.element.requestUpdate();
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

  /** The part of the picture whose sharpness counts: the chosen region, or else what is in view. */
  #measured(picture: Picture): Rect {
    const [{ width, height }, { region }] = [sizeOf(picture), this.#overlay];
    // A canvas has been drawn turned, but an image is turned only by its style.
    const orientation = picture instanceof HTMLImageElement ? this.#orientation : UPRIGHT;
    if (region) return partShown(region, orientation, { left: 0, top: 0, width, height });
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
        this.#statistics.take(picture, sizeOf(picture), this.#measured(picture));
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

  #toolsView({ hasPicture, isReadable, orientation, orient, crop, saveStill }: ScreenState): View {
    const full = iconButton(t("view.full"), icon("full"), () => this.#toggleFull(), this.#isFull);
    const still = saveStill ? iconButton(t("view.still"), icon("still"), saveStill) : nothing;
    if (!hasPicture) return html`${still} ${this.#isFull ? full : nothing}`;
    const mirror = () => orient({ ...orientation, mirror: !orientation.mirror });
    return html`
      ${iconButton(t("view.actual"), "1:1", () => this.#toggleSize(), this.#isActualSize)}
      ${this.#overlay.buttons(isReadable, crop !== undefined)}
      ${iconButton(t("view.rotate"), icon("rotate"), () => orient(turnedRight(orientation)))}
      ${iconButton(t("view.mirror"), icon("mirror"), mirror, orientation.mirror)} ${still} ${full}
    `;
  }

  view(state: ScreenState): View {
    const { hasPicture, isReadable, overdue, orientation, isCard } = state;
    this.#orientation = orientation;
    this.#analyse(isReadable && this.element.isConnected);
    const [{ picture }, { hint }] = [this, this.#overlay];
    const isActual = this.#isActualSize && hasPicture;
    const size =
      picture && (picture instanceof HTMLImageElement ? turnedSize(sizeOf(picture), orientation) : sizeOf(picture));
    const classes = {
      screen: true,
      actual: isActual,
      frozen: Boolean(overdue),
      sideways: orientation.rotate % 180 !== 0,
    };
    return html`
      <section
        part=${isCard ? "card" : nothing}
        class="viewer ${isCard ? "card" : ""} ${hasPicture ? "showing" : ""}"
        aria-label=${isCard ? t("preview.title") : nothing}
        @fullscreenchange=${this.#fullChanged}
        @toggle=${this.#fullChanged}
      >
        <div class="stage">
          <div
            part="picture"
            class=${classMap(classes)}
            .style=${`--turn: ${matrixOf(orientation)}`}
            tabindex=${isActual ? 0 : nothing}
            @pointermove=${this.#drag}
          >
            <div class="layers">
              ${state.picture} ${hasPicture && size ? this.#overlay.view(size, state.crop) : nothing}
            </div>
            ${state.caption}
          </div>
          ${state.badge} ${overdue ? html`<p class="age" role="status">${overdue}</p>` : nothing}
        </div>
        <div class="toolbar">${state.toggle} ${this.#toolsView(state)}</div>
        ${this.#statistics.view()} ${hasPicture ? html`<p class="muted remark">${hint ?? state.remark}</p>` : nothing}
      </section>
    `;
  }
}
