// Turns a device's controls into the settings of each frame, and runs its automatic modes.
import { Cid, Exposure } from "../../../../codec-as/constants.ts";
import type { Rect } from "../../../../protocol/model/basics.ts";
import type { Controls } from "../controls.ts";
import { refuse } from "../driver.ts";
import type { Imager } from "../picture.ts";
import { Scaler } from "../scaler.ts";
import { planesOf, type Stream } from "../stream.ts";
import { type FrameSettings, SHARP_FOCUS } from "./frame-settings.ts";

/** With no zoom, a camera sees as much of this area as fits the shape of its frames. */
const FIELD = { width: 1280, height: 720 };
const UNITS_PER_ARC_SECOND = 16 / 3600;
/** The exposure that suits the scene with no gain: in 100 µs for a webcam, and in nanoseconds for the sensor. */
const [RIGHT_EXPOSURE, RIGHT_SENSOR_EXPOSURE] = [160, 5_000_000];
const LAMP_KELVIN = 4000;
const GAIN_PER_DOUBLING = 64;
/** An automatic mode goes two thirds of its remaining way in this time, so it settles in about a second. */
const SETTLING_SECONDS = 0.25;

/** Where a camera points, in scene units, and its magnification, before any control changes them. */
export interface Aim {
  x: number;
  y: number;
  zoom: number;
}

export class SceneCamera implements Imager {
  #frame?: Uint8Array | Error;
  /** Identifies the frame that is being drawn, so that one from before a stop is dropped. */
  #pending?: Promise<unknown>;
  #lastSeconds?: number;
  /** The values in effect for the controls that an automatic mode can govern, without rounding. */
  #levels = new Map<number, number>();

  constructor(
    private readonly stream: Stream,
    private readonly controls: Controls,
    private readonly aim: Aim,
    private readonly render: (settings: FrameSettings) => Promise<Uint8Array>,
  ) {}

  /** If drawing takes longer than a frame, the last picture is repeated, so that the rate holds. */
  expose(): boolean {
    if (!this.#pending) {
      const finish = (frame: Uint8Array | Error) => {
        if (this.#pending === pending) [this.#frame, this.#pending] = [frame, undefined];
      };
      const pending: Promise<void> = this.render(this.settingsAt(performance.now() / 1000)).then(finish, finish);
      this.#pending = pending;
    }
    return this.#frame !== undefined;
  }

  planes(): Uint8Array[] {
    const frame = this.#frame instanceof Uint8Array ? this.#frame : refuse("EIO");
    const [first, second] = planesOf(this.stream.picture);
    return second ? [frame.subarray(0, first?.sizeimage), frame.subarray(first?.sizeimage)] : [frame];
  }

  stop(): void {
    this.#frame = this.#pending = this.#lastSeconds = undefined;
  }

  /** Also advances the automatic modes to this time. A stream starts with them settled. */
  settingsAt(seconds: number): FrameSettings {
    const value = (id: number, usual: number) => this.controls.value(id) ?? usual;
    const rest = this.#lastSeconds === undefined ? 0 : Math.exp((this.#lastSeconds - seconds) / SETTLING_SECONDS);
    this.#lastSeconds = seconds;
    const gain = 2 ** (value(Cid.GAIN, 0) / GAIN_PER_DOUBLING);
    const isAutoExposure = value(Cid.EXPOSURE_AUTO, Exposure.MANUAL) !== Exposure.MANUAL;
    const exposure = this.#level(Cid.EXPOSURE_ABSOLUTE, isAutoExposure, RIGHT_EXPOSURE / gain, rest);
    const kelvin = this.#level(
      Cid.WHITE_BALANCE_TEMPERATURE,
      value(Cid.AUTO_WHITE_BALANCE, 0) === 1,
      LAMP_KELVIN,
      rest,
    );
    const focus = this.#level(Cid.FOCUS_ABSOLUTE, value(Cid.FOCUS_AUTO, 0) === 1, SHARP_FOCUS, rest);
    const light =
      gain * (exposure / RIGHT_EXPOSURE) * (value(Cid.EXPOSURE, RIGHT_SENSOR_EXPOSURE) / RIGHT_SENSOR_EXPOSURE);
    // A camera that expects bluer light than there is makes the picture warmer.
    const warmth = kelvin / LAMP_KELVIN;
    return {
      ...this.stream.picture,
      view: this.#view(),
      seconds,
      focus: Math.round(focus),
      gains: [light * warmth ** 0.9, light, light / warmth ** 1.3],
      noise: 1.1 * gain ** 0.85,
      brightness: (value(Cid.BRIGHTNESS, 128) - 128) / 320,
      contrast: 2 ** (value(Cid.CONTRAST, 128) / 128 - 1),
      saturation: value(Cid.SATURATION, 128) / 128,
      hue: (value(Cid.HUE, 0) * Math.PI) / 128,
    };
  }

  /** In its automatic mode, a control moves towards the ideal and reports that, as on many UVC cameras. */
  #level(id: number, isAutomatic: boolean, ideal: number, rest: number): number {
    const manual = this.controls.value(id) ?? ideal;
    const level = isAutomatic ? ideal + ((this.#levels.get(id) ?? manual) - ideal) * rest : manual;
    this.#levels.set(id, level);
    if (isAutomatic) this.controls.modify(id, {}, Math.round(level));
    return level;
  }

  #view(): Rect {
    const { stream, controls, aim } = this;
    const whole = { left: 0, top: 0, ...stream.picture };
    const { bounds, crop } = stream instanceof Scaler ? stream : { bounds: whole, crop: whole };
    const zoom = (aim.zoom * (controls.value(Cid.ZOOM_ABSOLUTE) ?? 100)) / 100;
    const unit = Math.min(FIELD.width / bounds.width, FIELD.height / bounds.height) / zoom;
    const turn = (id: number) => (controls.value(id) ?? 0) * UNITS_PER_ARC_SECOND;
    return {
      left: aim.x + turn(Cid.PAN_ABSOLUTE) + (crop.left - bounds.width / 2) * unit,
      top: aim.y - turn(Cid.TILT_ABSOLUTE) + (crop.top - bounds.height / 2) * unit,
      width: crop.width * unit,
      height: crop.height * unit,
    };
  }
}
