import { CtrlFlag } from "../../../codec-as/constants.ts";
import { LIMITS } from "../../../protocol/limits.ts";
import type { Control } from "../../../protocol/model/control.ts";
import { behaviourOf } from "./kinds.ts";

/** A motor that gets no closer to its target for this long has stopped. A slow motor takes seconds for one step. */
const STUCK_MS = 4000;
/** A reversed motor coasts for a moment. If it moves away from its target after this time, another program moved it. */
const COAST_MS = 1000;
/** A position that reads the same for this long is at rest. */
const STILL_MS = 500;

interface Travel {
  target: number;
  startedAt: number;
  /** The smallest distance from the target so far, and when it was reached. */
  gap: number;
  improvedAt: number;
}

/** Allows an error of less than one step, because a camera that uses other units internally rounds its position. */
export const isAt = ({ step }: Control, value: number, target: number) =>
  Math.abs(value - target) < (Number(step) || 1);

/** Tracks what the agent has told a device's motors to do, since V4L2 reports only their current positions. */
export class Motors {
  #travels = new Map<number, Travel>();
  #readings = new Map<number, { value: number; since: number; seenAt: number }>();
  #commands = new Map<number, { value: number; holder?: object }>();
  /** When the agent last set a speed or sent a step, by the id of the position that this moves. */
  readonly drivenAt = new Map<number, number>();

  /** The ids of the position controls whose motors are moving to a target. */
  get travelling(): number[] {
    for (const [id, { startedAt }] of this.#travels)
      if (performance.now() - startedAt > LIMITS.travelMs) this.#travels.delete(id);
    return [...this.#travels.keys()];
  }

  /** @param holder The move that this write belongs to. */
  recordCommand(control: Control, value: number, holder?: object): void {
    const { drives } = behaviourOf(control);
    const now = performance.now();
    if (drives) this.drivenAt.set(drives, now);
    if (drives && (value || control.type === "button")) this.#travels.delete(drives);
    if (control.kind === "position" || control.kind === "motion") this.#commands.set(control.id, { value, holder });
    if (control.kind === "position" && !(control.flags & CtrlFlag.WRITE_ONLY))
      this.#travels.set(control.id, { target: value, startedAt: now, gap: Infinity, improvedAt: now });
  }

  targetOf(id: number): number | undefined {
    return this.#travels.get(id)?.target;
  }

  lastCommanded(id: number): number | undefined {
    return this.#commands.get(id)?.value;
  }

  /** The ids of the speeds that this holder has running. */
  heldBy(holder: object): number[] {
    return [...this.#commands].flatMap(([id, command]) => (command.holder === holder && command.value ? id : []));
  }

  /** Whether a speed that the agent has set is moving this position. */
  isDriven(position: number): boolean {
    return [...this.#commands].some(([id, { value }]) => value && behaviourOf({ id }).drives === position);
  }

  lastReading(id: number): number | undefined {
    return this.#readings.get(id)?.value;
  }

  isAtRest(id: number): boolean {
    const reading = this.#readings.get(id);
    return !reading || reading.seenAt - reading.since >= STILL_MS;
  }

  /** Records a reading. Returns the target if the control is a position whose motor is still moving there. */
  observe(control: Control): number | undefined {
    const { id, kind, value, blockedBy } = control;
    const now = performance.now();
    if (typeof value !== "number") this.#readings.delete(id);
    else if (kind === "position" || kind === "motion") {
      const last = this.#readings.get(id);
      this.#readings.set(id, { value, since: last?.value === value ? last.since : now, seenAt: now });
    }
    const travel = this.#travels.get(id);
    if (!travel) return undefined;
    const gap = typeof value === "number" ? Math.abs(value - travel.target) : travel.gap;
    if (gap < travel.gap) Object.assign(travel, { gap, improvedAt: now });
    const hasArrived = typeof value === "number" && isAt(control, value, travel.target);
    const isSentElsewhere = now - travel.startedAt > COAST_MS && gap > travel.gap + Number(control.step);
    if (hasArrived) this.#readings.set(id, { value, since: -Infinity, seenAt: now });
    if (!hasArrived && !isSentElsewhere && !blockedBy && now - travel.improvedAt < STUCK_MS) {
      // While the motor may still be coasting the wrong way, progress is measured from its latest position.
      if (now - travel.startedAt <= COAST_MS) travel.gap = gap;
      return travel.target;
    }
    this.#travels.delete(id);
    return undefined;
  }
}
