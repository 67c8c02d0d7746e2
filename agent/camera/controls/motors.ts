import { CtrlFlag } from "../../../codec-as/constants.ts";
import { LIMITS } from "../../../protocol/limits.ts";
import type { Control } from "../../../protocol/model/control.ts";
import { behaviourOf } from "./kinds.ts";

/** A position that comes no nearer to its target for this long has stopped. A slow head takes seconds for one step. */
const STUCK_MS = 4000;
/** A head that is sent back coasts on for a moment. After this, moving away is someone else's doing. */
const TURN_MS = 1000;
/** A position that reads the same for this long is at rest. */
const STILL_MS = 500;

interface Travel {
  target: number;
  startedAt: number;
  /** The least distance from the target so far, and when it was reached. */
  gap: number;
  gainedAt: number;
}

/** A camera that counts in other units reads a little beside its target. */
export const isAt = ({ step }: Control, value: number, target: number) =>
  Math.abs(value - target) < (Number(step) || 1);

/** What the agent has told a device's motors to do. V4L2 itself tells only where they are. */
export class Motors {
  #travels = new Map<number, Travel>();
  #readings = new Map<number, { value: number; since: number; seenAt: number }>();
  #orders = new Map<number, { value: number; holder?: object }>();

  /** The ids of the positions that are on their way. */
  get travelling(): number[] {
    for (const [id, { startedAt }] of this.#travels)
      if (performance.now() - startedAt > LIMITS.travelMs) this.#travels.delete(id);
    return [...this.#travels.keys()];
  }

  /** @param holder Whose held move it is part of. */
  ordered(control: Control, value: number, holder?: object): void {
    const { drives } = behaviourOf(control);
    const now = performance.now();
    if (drives && (value || control.type === "button")) this.#travels.delete(drives);
    if (control.kind === "position" || control.kind === "motion") this.#orders.set(control.id, { value, holder });
    if (control.kind === "position" && !(control.flags & CtrlFlag.WRITE_ONLY))
      this.#travels.set(control.id, { target: value, startedAt: now, gap: Infinity, gainedAt: now });
  }

  targetOf(id: number): number | undefined {
    return this.#travels.get(id)?.target;
  }

  lastCommanded(id: number): number | undefined {
    return this.#orders.get(id)?.value;
  }

  /** The ids of the speeds that this holder has running. */
  heldBy(holder: object): number[] {
    return [...this.#orders].flatMap(([id, order]) => (order.holder === holder && order.value ? id : []));
  }

  /** Whether a speed that the agent has set is moving this position. */
  isDriven(position: number): boolean {
    return [...this.#orders].some(([id, { value }]) => value && behaviourOf({ id }).drives === position);
  }

  lastReading(id: number): number | undefined {
    return this.#readings.get(id)?.value;
  }

  isAtRest(id: number): boolean {
    const reading = this.#readings.get(id);
    return !reading || reading.seenAt - reading.since >= STILL_MS;
  }

  /** Takes note of a reading. Returns the target, if it is of a position that is still on its way. */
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
    if (gap < travel.gap) Object.assign(travel, { gap, gainedAt: now });
    const hasArrived = typeof value === "number" && isAt(control, value, travel.target);
    const isSentElsewhere = now - travel.startedAt > TURN_MS && gap > travel.gap + Number(control.step);
    if (hasArrived) this.#readings.set(id, { value, since: -Infinity, seenAt: now });
    if (!hasArrived && !isSentElsewhere && !blockedBy && now - travel.gainedAt < STUCK_MS) {
      // Where it turns round is where its way begins.
      if (now - travel.startedAt <= TURN_MS) travel.gap = gap;
      return travel.target;
    }
    this.#travels.delete(id);
    return undefined;
  }
}
