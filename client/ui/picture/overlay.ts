import { html, nothing, svg } from "lit";
import type { Rect, Size } from "../../index.ts";
import { icon, iconButton } from "../icons.ts";
import type { View } from "../parts.ts";
import { t } from "../text/messages.ts";

const MIDDLE: Rect = { left: 0.375, top: 0.375, width: 0.25, height: 0.25 };
/** A drag that is shorter than this share of the picture counts as a tap. */
const SMALLEST = 0.03;
const KEY_STEP = 0.05;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const clamp = (value: number, most = 1) => Math.max(0, Math.min(most, value));

const movedTo = ({ width, height }: Rect, left: number, top: number): Rect => ({
  left: clamp(left, 1 - width),
  top: clamp(top, 1 - height),
  width,
  height,
});

/** What is drawn over the picture: aids for aligning, and a rectangle to pick. Its units are shares of the view. */
export class Overlay {
  /** Where sharpness is measured, if the user has chosen. */
  region?: Rect;
  #shows = { crosshair: false, grid: false };
  #isCropping = false;
  #dragged?: Rect;

  constructor(private readonly changed: () => void) {}

  #update(change: () => unknown): void {
    change();
    this.changed();
  }

  /** What the user can do with the picture now, if anything. */
  get hint(): string | undefined {
    return this.#isCropping ? t("view.cropHint") : this.region && t("view.regionHint");
  }

  buttons(canMeasure: boolean, canCrop: boolean): View {
    const aid = (name: "crosshair" | "grid") => {
      const toggle = () => this.#update(() => (this.#shows[name] = !this.#shows[name]));
      return iconButton(t(`view.${name}`), icon(name), toggle, this.#shows[name]);
    };
    const toggleRegion = () => this.#update(() => (this.region = this.region ? undefined : MIDDLE));
    const toggleCrop = () => this.#update(() => (this.#isCropping = !this.#isCropping));
    const region = iconButton(t("view.region"), icon("region"), toggleRegion, this.region !== undefined);
    this.#isCropping &&= canCrop;
    return html`
      ${aid("crosshair")} ${aid("grid")}
      ${canMeasure || this.region ? html`<span @keydown=${this.#moveByKey}>${region}</span>` : nothing}
      ${canCrop ? iconButton(t("view.crop"), icon("crop"), toggleCrop, this.#isCropping) : nothing}
    `;
  }

  #moveByKey = (event: KeyboardEvent): void => {
    const [{ region }, [x, y] = []] = [this, ARROWS[event.key]];
    if (!region || x === undefined || y === undefined) return;
    event.preventDefault();
    this.#update(() => (this.region = movedTo(region, region.left + x * KEY_STEP, region.top + y * KEY_STEP)));
  };

  #pick(down: PointerEvent, crop?: (area: Rect) => unknown): void {
    const surface = down.currentTarget as SVGRectElement;
    const shareOf = ({ clientX, clientY }: PointerEvent) => {
      const { left, top, width, height } = surface.getBoundingClientRect();
      return { x: clamp((clientX - left) / width), y: clamp((clientY - top) / height) };
    };
    const start = shareOf(down);
    surface.setPointerCapture(down.pointerId);
    surface.onpointermove = (move) => {
      move.stopPropagation();
      const { x, y } = shareOf(move);
      const [left, top] = [Math.min(x, start.x), Math.min(y, start.y)];
      this.#update(() => (this.#dragged = { left, top, width: Math.abs(x - start.x), height: Math.abs(y - start.y) }));
    };
    surface.onpointerup = surface.onpointercancel = ({ type }) => {
      surface.onpointermove = surface.onpointerup = surface.onpointercancel = null;
      const { region } = this;
      const drawn = this.#dragged && Math.min(this.#dragged.width, this.#dragged.height) >= SMALLEST && this.#dragged;
      this.#update(() => (this.#dragged = undefined));
      if (type !== "pointerup") return;
      if (this.#isCropping && drawn) crop?.(drawn);
      else if (!this.#isCropping && region)
        this.region = drawn || movedTo(region, start.x - region.width / 2, start.y - region.height / 2);
      this.#isCropping &&= !drawn;
    };
  }

  /** @param size That of the picture as it is shown. */
  view({ width, height }: Size, crop?: (area: Rect) => unknown): View {
    const [x, y] = [width / 2, height / 2];
    const box = this.#dragged ?? (this.#isCropping ? undefined : this.region);
    const radius = Math.min(x, y) / 6;
    const lines = [
      this.#shows.grid &&
        [1, 2].map((third) => `M${(width * third) / 3} 0V${height}M0 ${(height * third) / 3}H${width}`),
      this.#shows.crosshair && `M0 ${y}H${width}M${x} 0V${height}M${x - radius} ${y}a${radius} ${radius} 0 1 0 0-.01`,
      box &&
        `M${box.left * width} ${box.top * height}h${box.width * width}v${box.height * height}h${-box.width * width}z`,
    ];
    const path = lines.flat().filter(Boolean).join("");
    const pick = (event: PointerEvent) => this.#pick(event, crop);
    const surface = svg`<rect width=${width} height=${height} @pointerdown=${pick}></rect>`;
    return html`
      <svg class="overlay" viewBox="0 0 ${width} ${height}" aria-hidden="true" ?data-picking=${Boolean(this.hint)}>
        <path d=${path}></path><path d=${path}></path>${this.hint ? surface : nothing}
      </svg>
    `;
  }
}
