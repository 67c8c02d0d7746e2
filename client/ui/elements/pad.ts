import { css, html, nothing } from "lit";
import { Cid } from "../../../codec-as/constants.ts";
import { canStop, isSetting } from "../../../protocol/video/control-range.ts";
import type { Control, Orientation } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { type MotorInput, Motors } from "../models/motors.ts";
import { matrixOf } from "../models/orientation.ts";
import { inputOf, noticeView, type View } from "../parts.ts";
import { t } from "../text/messages.ts";
import { canDrive, drawing, holdButton, MINUS, PLUS } from "./motion.ts";

/** Each axis uses its speed control, or steps its position control if it has no speed that can be stopped. */
const PAN = [Cid.PAN_SPEED, Cid.PAN_ABSOLUTE];
const TILT = [Cid.TILT_SPEED, Cid.TILT_ABSOLUTE];
const ZOOM = [Cid.ZOOM_CONTINUOUS, Cid.ZOOM_ABSOLUTE];

const MAGNIFIER = "M10 10a4 4 0 1 0-.01.01L13.5 13.5";

/** `x` and `y` point right and down in the view. */
const DIRECTIONS = [
  { area: "up", path: "M8 13V3M4 7l4-4 4 4", x: 0, y: -1, keys: ["ArrowUp"] },
  { area: "left", path: "M13 8H3m4-4L3 8l4 4", x: -1, y: 0, keys: ["ArrowLeft"] },
  { area: "right", path: "M3 8h10M9 4l4 4-4 4", x: 1, y: 0, keys: ["ArrowRight"] },
  { area: "down", path: "M8 3v10M4 9l4 4 4-4", x: 0, y: 1, keys: ["ArrowDown"] },
] as const;
const ZOOM_BUTTONS = [
  { area: "in", path: PLUS, axis: ZOOM, direction: 1, keys: ["+", "="] },
  { area: "out", path: MINUS, axis: ZOOM, direction: -1, keys: ["-"] },
] as const;

/** Each direction gets the motor that moves the camera that way in the view, however that is turned. */
function padButtonsFor(orientation: Orientation) {
  const toCamera = matrixOf(orientation).inverse();
  const directions = DIRECTIONS.map((button) => {
    const { x, y } = toCamera.transformPoint(button);
    const isPan = Math.abs(x) > Math.abs(y);
    return { ...button, axis: isPan ? PAN : TILT, direction: Math.sign(isPan ? x : -y) as 1 | -1 };
  });
  return [...directions, ...ZOOM_BUTTONS];
}

export const padStyles = css`
  .pad { display: flex; flex-wrap: wrap; justify-content: center; gap: 0.8em; }
  .pad > div {
    display: grid;
    border: 1px solid var(--border);
    border-radius: 5em;
    background: color-mix(in srgb, var(--muted) 9%, var(--surface));
  }
  .arrows { grid-template: ". up ." 2.8em "left . right" 2.8em ". down ." 2.8em / 2.8em 2.8em 2.8em; }
  .zoom { grid-template: "in" 2.8em "." 2.8em "out" 2.8em / 2.8em; }
  .arrows::before {
    content: "";
    grid-area: 2 / 2;
    margin: auto;
    border: 0.25em solid var(--border);
    border-radius: 50%;
  }
  .zoom > svg { grid-row: 2; place-self: center; color: var(--muted); }
  .pad span { display: grid; }
  .pad .hold { padding: 0; border-color: transparent; border-radius: 50%; background: none; }
  .pad svg { font-size: 1.25em; }
  .left { grid-area: left; }
  .up { grid-area: up; }
  .down { grid-area: down; }
  .right { grid-area: right; }
  .in { grid-area: in; }
  .out { grid-area: out; }
  .hold {
    flex: 1;
    display: grid;
    place-items: center;
    touch-action: manipulation;
    user-select: none;
    -webkit-touch-callout: none;
  }
  button.hold[part~="selected"] { background: var(--accent); color: var(--on-accent); }
  .steering { justify-content: center; gap: 0.6em 1.2em; margin: 0.4em 0; }
  .steering .stack { flex: 1 1 8em; gap: 0.3em; }
`;

function speedView(motors: Motors, speeds: Control[]): View {
  const [fastest] = speeds.filter(({ max }) => max > 1);
  if (!fastest) return nothing;
  const speedFraction = motors.speedFraction ?? Math.abs(Number(fastest.default)) / Number(fastest.max);
  const set = (event: Event) => Object.assign(motors, { speedFraction: inputOf(event).valueAsNumber / 100 });
  return html`
    <label class="field">
      <span part="label">${t("pad.speed")}</span>
      <input part="slider" type="range" .value=${String(Math.round(speedFraction * 100))} @input=${set}>
    </label>
  `;
}

/** Renders the pan, tilt and zoom buttons, if the given controls include any of those motors. */
export function padView(controls: Control[], model: CameraModel): View {
  const motors = Motors.of(model);
  const usable = controls.filter((each) => (each.kind === "motion" ? canStop(each) : isSetting(each) && each.kind));
  const padButtons = padButtonsFor(model.orientation).flatMap((padButton) => {
    const [control] = padButton.axis.flatMap((id) => usable.filter((each) => each.id === id && each.kind !== "value"));
    return control
      ? { ...padButton, push: { control, direction: padButton.direction, place: "pad" } satisfies MotorInput }
      : [];
  });
  // A zoom that only has a position is served by its slider.
  if (padButtons.every(({ push }) => push.control.id === Cid.ZOOM_ABSOLUTE)) return nothing;
  const pressed = (event: KeyboardEvent) => {
    const padButton = padButtons.find(({ keys }) => keys.some((key) => key === event.key));
    if (!padButton || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!event.repeat && canDrive(padButton.push, model)) motors.press(event.code, padButton.push);
  };
  const cluster = (name: string, isZoom: boolean, middle: View = nothing) => {
    const buttons = padButtons
      .filter(({ axis }) => (axis === ZOOM) === isZoom)
      .map(
        ({ area, path, push }) => html`<span class=${area}>${holdButton(path, t(`pad.${area}`), push, model)}</span>`,
      );
    return buttons.length ? html`<div class=${name}>${buttons}${middle}</div>` : nothing;
  };
  const speeds = padButtons.map(({ push }) => push.control).filter(({ kind }) => kind === "motion");
  return html`
    <fieldset class="row steering" aria-label=${t("pad.title")} ?disabled=${!model.writable}>
      <div part="pad" class="pad" @keydown=${pressed}>
        ${cluster("arrows", false)} ${cluster("zoom", true, drawing(MAGNIFIER))}
      </div>
      <div class="stack">
        ${speedView(motors, speeds)}
        <p class="muted">${t("pad.hint")}</p>
      </div>
    </fieldset>
    ${noticeView(model.notices.get("pad"))}
  `;
}
