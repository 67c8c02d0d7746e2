import { createHash, timingSafeEqual } from "node:crypto";
import { invalid, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";

export type Role = "control" | "view";

const LOCKOUT_MS = 60_000;
const MAX_TRACKED_PEERS = 4096;

// Digests have one length, so the comparison does not give away a token's.
const digest = (token: string) => createHash("sha256").update(token).digest();

/** Decides what a token allows. */
export class Access {
  #control?: Buffer;
  #view?: Buffer;
  #failures = new Map<string, { count: number; until: number }>();

  /** @param token undefined lets everyone in. */
  constructor(token: string | undefined, viewToken: string | undefined) {
    if (token === "" || viewToken === "") throw invalid("A token cannot be empty.");
    if (viewToken !== undefined && viewToken === token)
      throw invalid("The view token must differ from the token, or viewers could write.");
    if (viewToken !== undefined && token === undefined)
      throw invalid("A view token has no effect without authentication.");
    this.#control = token === undefined ? undefined : digest(token);
    this.#view = viewToken === undefined ? undefined : digest(viewToken);
  }

  admit(token: string | undefined, peer: string): Role {
    if (!this.#control) return "control";
    if (!token)
      throw new V4l2Error("UNAUTHORIZED", "The agent needs a token. Use the link that it prints when it starts.");
    const now = Date.now();
    const recent = this.#failures.get(peer);
    const failures = recent && recent.until > now ? recent : { count: 0, until: now + LOCKOUT_MS };
    if (failures.count >= LIMITS.failedLogins) {
      throw new V4l2Error(
        "LIMIT",
        `Too many wrong tokens came from ${peer}. Try again in ${Math.ceil((failures.until - now) / 1000)} s.`,
      );
    }
    const given = digest(token);
    if (timingSafeEqual(given, this.#control)) return "control";
    if (this.#view && timingSafeEqual(given, this.#view)) return "view";
    failures.count++;
    this.#failures.set(peer, failures);
    const [oldest] = this.#failures.keys();
    if (oldest !== undefined && this.#failures.size > MAX_TRACKED_PEERS) this.#failures.delete(oldest);
    throw new V4l2Error("UNAUTHORIZED", "The token is wrong. Use the link that the agent prints when it starts.");
  }
}
