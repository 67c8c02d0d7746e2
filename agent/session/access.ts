import { createHash, timingSafeEqual } from "node:crypto";
import { invalid, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";

export type Role = "control" | "view";

const LOCKOUT_MS = 60_000;
const MAX_TRACKED_PEERS = 4096;

// All digests have the same length, so comparing them does not reveal the length of a token.
const digest = (token: string) => createHash("sha256").update(token).digest();

/** Decides what a token allows. */
export class Access {
  /** The view token is first. Otherwise a viewer could send a guess beside it, and never be counted. */
  #keys: { role: Role; digest: Buffer; isStrong: boolean }[] = [];
  #failures = new Map<string, { count: number; until: number }>();

  /** @param token undefined lets everyone in. */
  constructor(token: string | undefined, viewToken: string | undefined) {
    if (token === "" || viewToken === "") throw invalid("A token cannot be empty.");
    if (viewToken !== undefined && viewToken === token)
      throw invalid("The view token must differ from the token, or viewers could write.");
    if (viewToken !== undefined && token === undefined)
      throw invalid("A view token has no effect without authentication.");
    for (const [role, text] of [
      ["view", viewToken],
      ["control", token],
    ] as const)
      if (text) this.#keys.push({ role, digest: digest(text), isStrong: text.length >= LIMITS.strongTokenLength });
  }

  get needsToken(): boolean {
    return this.#keys.length > 0;
  }

  /** @param offered One right token is enough, since a proxy may add one of its own. */
  admit(offered: (string | null | undefined)[], peer: string): Role {
    if (!this.needsToken) return "control";
    const digests = offered.flatMap((token) => (token ? [digest(token)] : []));
    if (digests.length === 0)
      throw new V4l2Error("UNAUTHORIZED", "The agent needs a token. Use the link that it prints when it starts.");
    const now = performance.now();
    const recent = this.#failures.get(peer);
    const failures = recent && recent.until > now ? recent : { count: 0, until: now + LOCKOUT_MS };
    const isLockedOut = failures.count >= LIMITS.failedLogins;
    const key = this.#keys.find((each) => digests.some((given) => timingSafeEqual(given, each.digest)));
    // Behind a proxy, all clients have one address, so anyone could lock the others out.
    if (key && (key.isStrong || !isLockedOut)) return key.role;
    if (isLockedOut) {
      throw new V4l2Error(
        "LIMIT",
        `Too many wrong tokens came from ${peer}. Try again in ${Math.ceil((failures.until - now) / 1000)} s.`,
      );
    }
    failures.count++;
    this.#failures.set(peer, failures);
    const [oldest] = this.#failures.keys();
    if (oldest !== undefined && this.#failures.size > MAX_TRACKED_PEERS) this.#failures.delete(oldest);
    throw new V4l2Error("UNAUTHORIZED", "The token is wrong. Use the link that the agent prints when it starts.");
  }
}
