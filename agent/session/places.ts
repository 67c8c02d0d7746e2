import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";

interface Occupant {
  refuse(error: V4l2Error): void;
}

/** Limits the number of sessions. Those without a valid hello give way first, so that they cannot keep others out. */
export class Places {
  /** Oldest first. */
  #waiting = new Set<Occupant>();
  #admitted = new Set<Occupant>();

  get taken(): number {
    return this.#waiting.size + this.#admitted.size;
  }

  /** When all others are admitted, the one that is refused is the newcomer. */
  enter(occupant: Occupant): void {
    this.#waiting.add(occupant);
    if (this.taken <= LIMITS.connections) return;
    const [oldest] = this.#waiting;
    oldest?.refuse(
      new V4l2Error("LIMIT", `The agent serves ${LIMITS.connections} connections at most. Try again later.`),
    );
  }

  admit(occupant: Occupant): void {
    if (this.#waiting.delete(occupant)) this.#admitted.add(occupant);
  }

  leave(occupant: Occupant): void {
    this.#waiting.delete(occupant);
    this.#admitted.delete(occupant);
  }
}
