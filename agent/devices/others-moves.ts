import type { Control } from "../../protocol/model/control.ts";
import type { SettingChange } from "../camera/change-set.ts";
import type { Motors } from "../camera/controls/motors.ts";

/** A watcher reads positions once a second, so one that has kept its value for this long is at rest. */
const REST_MS = 1500;
/** A motor that starts to move this soon after the agent's speed or step is taken to be following it. */
const FOLLOW_MS = 2500;

interface Position {
  value: number;
  changedAt: number;
  hasTarget: boolean;
  /** The move that is under way. */
  move?: { from: number; isOwn: boolean };
}

/**
 * Finds the moves that other programs make, from readings alone, because uvcvideo sends an event for a motor only if
 * the camera reports its arrival. Each move counts as one change, once it has ended.
 */
export class OthersMoves {
  #positions = new Map<number, Position>();

  update(controls: Control[], motors: Motors, written: SettingChange[] = []): SettingChange[] {
    const now = performance.now();
    const changes: SettingChange[] = [];
    for (const { id, name, kind, value, step, movingTo, blockedBy } of controls) {
      if (kind !== "position") continue;
      const last = this.#positions.get(id);
      this.#positions.delete(id);
      if (typeof value !== "number" || blockedBy) continue;
      const hasTarget = movingTo !== undefined;
      const next: Position = { changedAt: now, ...last, value, hasTarget };
      this.#positions.set(id, next);
      if (!last) continue;
      // A fast motor has arrived before it is first read.
      const isSent = hasTarget || written.some(({ setting }) => setting === name);
      if (value !== last.value && !isSent && !last.hasTarget) {
        const isOwn = motors.isDriven(id) || now - (motors.drivenAt.get(id) ?? -Infinity) < FOLLOW_MS;
        next.move ??= { from: last.value, isOwn };
        next.changedAt = now;
      } else if (last.move && (isSent || now - last.changedAt > REST_MS)) {
        const { from, isOwn } = last.move;
        // A gimbal's reading jitters by a step even at rest.
        if (!isOwn && Math.abs(last.value - from) > Number(step))
          changes.push({ setting: name, old: from, new: last.value });
        next.move = undefined;
      }
    }
    return changes;
  }
}
