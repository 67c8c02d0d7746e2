import { nearestLegal } from "../../../protocol/video/control-range.ts";
import type { Camera, Control } from "../../index.ts";
import type { CameraModel } from "./camera-model.ts";

/** A motor without a speed control is moved in steps. These are the steps in its range and the time between them. */
const STEPS_PER_RANGE = 40;
const STEP_MS = 150;

export interface MotorInput {
  /** A speed, or a position. */
  control: Control;
  direction: 1 | -1;
  /** The part of the page that shows a failure. */
  place: string;
}

const byModel = new WeakMap<CameraModel, Motors>();

/** Tracks the motor buttons and keys that are held for one camera, and combines them into one move. */
export class Motors {
  /** From 0 to 1. Without it, a motor runs at its default speed. */
  speedFraction?: number;
  /** By pointer id or key code. */
  #held = new Map<number | string, MotorInput>();
  #listening?: AbortController;
  #isRunning = false;
  #isStepping = false;

  static of(model: CameraModel): Motors {
    const motors = byModel.get(model) ?? new Motors(model);
    byModel.set(model, motors);
    return motors;
  }

  private constructor(private readonly model: CameraModel) {}

  isHeld({ control, direction }: MotorInput): boolean {
    return [...this.#held.values()].some((push) => push.control.id === control.id && push.direction === direction);
  }

  /** The speed for a held button. Without a chosen speed it is the control's default, which drivers give as a speed. */
  speedOf({ control, direction }: MotorInput): number {
    const top = Math.abs(Number(direction > 0 ? control.max : control.min));
    const size = this.speedFraction === undefined ? Math.abs(Number(control.default)) : top * this.speedFraction;
    return nearestLegal(control, direction * Math.max(size, Number(control.step), 1));
  }

  press(holder: number | string, push: MotorInput): void {
    if (!this.model.writable || this.#held.has(holder)) return;
    this.#listening ??= this.#listen();
    this.#held.set(holder, push);
    this.#drive(push.place);
  }

  /** Releases one pointer or key, or all of them if none is given. */
  release(holder?: number | string): void {
    const push = holder === undefined ? [...this.#held.values()][0] : this.#held.get(holder);
    if (!push) return;
    if (holder === undefined) this.#held.clear();
    else this.#held.delete(holder);
    if (this.#held.size === 0) {
      this.#listening?.abort();
      this.#listening = undefined;
    }
    this.#drive(push.place);
  }

  /** Listens on the window, because the button may be removed or disabled before it is released. */
  #listen(): AbortController {
    const listening = new AbortController();
    const options = { capture: true, signal: listening.signal };
    for (const name of ["pointerup", "pointercancel"] as const)
      addEventListener(name, ({ pointerId }) => this.release(pointerId), options);
    // A Mac sends no keyup for other keys while Command is down.
    addEventListener("keyup", ({ key, code }) => this.release(key === "Meta" ? undefined : code), options);
    addEventListener("visibilitychange", () => this.release(), options);
    addEventListener("blur", ({ target }) => target === window && this.release(), options);
    const unsubscribe = this.model.subscribe(() => this.model.writable || this.release());
    listening.signal.addEventListener("abort", unsubscribe);
    return listening;
  }

  #heldInputs(kind: string): MotorInput[] {
    return [...this.#held.values()].filter(({ control }) => control.kind === kind);
  }

  #drive(place: string): void {
    const { model } = this;
    const speeds = this.#heldInputs("motion").map((push) => [push.control.id, this.speedOf(push)]);
    const run = (action: (camera: Camera) => Promise<unknown>) =>
      model.act(place, async (camera) => void (await action(camera))).then((isDone) => isDone || this.release());
    if (speeds.length) void run((camera) => camera.move(Object.fromEntries(speeds)));
    else if (this.#isRunning) {
      // Without a connection the agent has stopped it already.
      model.camera?.stopMove().catch((error) => (model.available ? run(() => Promise.reject(error)) : undefined));
    }
    this.#isRunning = speeds.length > 0;
    if (this.#heldInputs("position").length && !this.#isStepping) void run((camera) => this.#step(camera));
    model.changed();
  }

  /** Each step finishes before the next is sent, so the motor moves at most one more step after a release. */
  async #step(camera: Camera): Promise<void> {
    this.#isStepping = true;
    try {
      for (let inputs = this.#heldInputs("position"); inputs.length; inputs = this.#heldInputs("position")) {
        const targets = inputs.map(({ control: { id }, direction, control: pressed }) => {
          const control = camera.current?.controls.find((each) => each.id === id) ?? pressed;
          const size = Math.max(Number(control.step), (Number(control.max) - Number(control.min)) / STEPS_PER_RANGE);
          return [id, nearestLegal(control, Number(control.movingTo ?? control.value) + direction * size)];
        });
        const pause = new Promise((resolve) => setTimeout(resolve, STEP_MS));
        await Promise.all([camera.apply({ controls: Object.fromEntries(targets) }, { wait: true }), pause]);
      }
    } finally {
      this.#isStepping = false;
    }
  }
}
