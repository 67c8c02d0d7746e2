import { css, html, nothing } from "lit";
import { Cid } from "../../../codec-as/constants.ts";
import { canStop, isSetting } from "../../../protocol/video/control-range.ts";
import type { Control, Orientation } from "../../index.ts";
import type { CameraModel } from "../models/camera-model.ts";
import { type MotorInput, Motors } from "../models/motors.ts";
import { matrixOf } from "../models/orientation.ts";
import { inputOf, noticeView, type View } from "../parts.ts";
import { canDrive, holdButton } from "./motion.ts";

/** Each axis uses its speed control, or steps its position control if it has no speed that can be stopped. */
const PAN = [Cid.PAN_SPEED, Cid.PAN_ABSOLUTE];
const TILT = [Cid.TILT_SPEED, Cid.TILT_ABSOLUTE];
const ZOOM = [Cid.ZOOM_CONTINUOUS, Cid.ZOOM_ABSOLUTE];

/** `x` and `y` point right and down in the view. */
const DIRECTIONS = [
  { area: "left", label: "Pan left", sign: "←", x: -1, y: 0, keys: ["ArrowLeft"] },
  { area: "up", label: "Tilt up", sign: "↑", x: 0, y: -1, keys: ["ArrowUp"] },
  { area: "down", label: "Tilt down", sign: "↓", x: 0, y: 1, keys: ["ArrowDown"] },
  { area: "right", label: "Pan right", sign: "→", x: 1, y: 0, keys: ["ArrowRight"] },
];
const ZOOM_BUTTONS = [
  { area: "in", label: "Zoom in", sign: "+", axis: ZOOM, direction: 1, keys: ["+", "="] },
  { area: "out", label: "Zoom out", sign: "−", axis: ZOOM, direction: -1, keys: ["-"] },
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
  .pad {
    display: grid;
    grid-template: "left up right . in" 3em "left down right . out" 3em / 3fr 3fr 3fr 1fr 3fr;
    gap: 0.3em;
    max-width: 17em;
    border-radius: var(--radius);
  }
  .pad > div { display: grid; }
  .pad button {
    padding: 0;
    font-size: 1.2em;
    min-height: 0;
  }
  .left { grid-area: left; }
  .up { grid-area: up; }
  .down { grid-area: down; }
  .right { grid-area: right; }
  .in { grid-area: in; }
  .out { grid-area: out; }
  .hold {
    flex: 1;
    touch-action: manipulation;
    user-select: none;
    -webkit-touch-callout: none;
  }
  .hold[part~="selected"] { background: var(--accent); color: var(--on-accent); }
  .steering { gap: 0.5em 1.2em; }
  .steering .pad { flex: 3 1 12em; }
  .steering .stack { flex: 1 1 9em; gap: 0.3em; }
`;

function speedView(motors: Motors, speeds: Control[]): View {
  const [fastest] = speeds.filter(({ max }) => max > 1);
  if (!fastest) return nothing;
  const speedFraction = motors.speedFraction ?? Math.abs(Number(fastest.default)) / Number(fastest.max);
  const set = (event: Event) => Object.assign(motors, { speedFraction: inputOf(event).valueAsNumber / 100 });
  return html`
    <label class="field">
      <span part="label">Speed</span>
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
  const buttons = padButtons.map(
    ({ area, sign, label, push }) => html`<div class=${area}>${holdButton(sign, label, push, model)}</div>`,
  );
  const speeds = padButtons.map(({ push }) => push.control).filter(({ kind }) => kind === "motion");
  return html`
    <fieldset class="row steering" aria-label="Pan, tilt and zoom" ?disabled=${!model.writable}>
      <div part="pad" class="pad" @keydown=${pressed}>${buttons}</div>
      <div class="stack">
        ${speedView(motors, speeds)}
        <p class="muted">Hold a button. On the pad, the arrow keys, + and − work too.</p>
      </div>
    </fieldset>
    ${noticeView(model.notices.get("pad"))}
  `;
}
