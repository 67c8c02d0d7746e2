import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";

interface LimitedSession {
  refuse(error: V4l2Error): void;
}

/** Limits the number of sessions. Those without a valid hello give way first, so that they cannot keep others out. */
export class SessionLimit {
  /** Oldest first. */
  #waiting = new Set<LimitedSession>();
  #admitted = new Set<LimitedSession>();

  get count(): number {
    return this.#waiting.size + this.#admitted.size;
  }

  /** When all others are admitted, the one that is refused is the newcomer. */
  enter(session: LimitedSession): void {
    this.#waiting.add(session);
    if (this.count <= LIMITS.connections) return;
    const [oldest] = this.#waiting;
    oldest?.refuse(
      new V4l2Error("LIMIT", `The agent serves ${LIMITS.connections} connections at most. Try again later.`),
    );
  }

  admit(session: LimitedSession): void {
    if (this.#waiting.delete(session)) this.#admitted.add(session);
  }

  leave(session: LimitedSession): void {
    this.#waiting.delete(session);
    this.#admitted.delete(session);
  }
}
