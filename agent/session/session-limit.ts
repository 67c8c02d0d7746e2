import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Role } from "./access.ts";

/** A session, or an HTTP request that needs a token. */
export interface Occupant {
  refuse(error: V4l2Error): void;
}

const full = (more: string) =>
  new V4l2Error("LIMIT", `The agent serves ${LIMITS.connections} connections at most. ${more}`);

/** Limits the number of connections. Those without a valid hello give way first, and viewers next. */
export class SessionLimit {
  /** Each oldest first. */
  #places = { waiting: new Set<Occupant>(), view: new Set<Occupant>(), control: new Set<Occupant>() };

  get count(): number {
    return this.#places.waiting.size + this.#admitted;
  }

  get #admitted(): number {
    return this.#places.view.size + this.#places.control.size;
  }

  /** When all others have the main token, the one that is refused is the newcomer. */
  enter(session: Occupant): void {
    const { waiting, view } = this.#places;
    waiting.add(session);
    if (this.count <= LIMITS.connections + Math.min(view.size, LIMITS.connectionsBeforeHello)) return;
    const [oldest] = waiting;
    oldest?.refuse(full("Try again later."));
  }

  /** Throws if there is no place for it. */
  admit(occupant: Occupant, role: Role): void {
    if (this.#admitted >= LIMITS.connections) {
      const viewer = role === "control" && [...this.#places.view].at(-1);
      if (!viewer) throw full("Try again later.");
      this.leave(viewer);
      viewer.refuse(full("This viewer has given way to a client with the main token."));
    }
    this.#places.waiting.delete(occupant);
    this.#places[role].add(occupant);
  }

  leave(occupant: Occupant): void {
    for (const place of Object.values(this.#places)) place.delete(occupant);
  }
}
