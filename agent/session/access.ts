import { createHash, timingSafeEqual } from "node:crypto";
import { invalid, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Identity, Role } from "../../protocol/model/access.ts";
import type { NamedTokens } from "../state/named-tokens.ts";

const LOCKOUT_MS = 60_000;
const MAX_TRACKED_PEERS = 4096;

// All digests have the same length, so comparing them does not reveal the length of a token.
const digest = (token: string) => createHash("sha256").update(token).digest();

const MAIN: Identity = { role: "control", isMain: true };

type Offered = (string | null | undefined)[];

interface Key {
  identity: Identity;
  digest: Buffer;
  isStrong: boolean;
}

const keyOf = (token: string, identity: Identity): Key => ({
  identity,
  digest: digest(token),
  isStrong: token.length >= LIMITS.strongTokenLength,
});

/** Tells who has shown a token, and ends what they have open when the token ends. */
export class Access {
  #keys: Partial<Record<Role, Key>> = {};
  #failures = new Map<string, { count: number; until: number }>();
  #onEnd = new WeakMap<Identity, Set<(error: V4l2Error) => void>>();

  /** @param token undefined lets everyone in. */
  constructor(
    token: string | undefined,
    viewToken: string | undefined,
    readonly named: NamedTokens,
  ) {
    if (token === "" || viewToken === "") throw invalid("A token cannot be empty.");
    if (viewToken !== undefined && viewToken === token)
      throw invalid("The view token must differ from the token, or viewers could write.");
    if (viewToken !== undefined && token === undefined)
      throw invalid("A view token has no effect without authentication.");
    if (token) this.#keys.control = keyOf(token, MAIN);
    if (viewToken) this.#keys.view = keyOf(viewToken, { role: "view" });
    named.on("ended", (identity) => {
      const error = new V4l2Error("UNAUTHORIZED", "This token has expired or has been revoked. Ask for a new one.");
      for (const end of this.#onEnd.get(identity) ?? []) end(error);
    });
  }

  get needsToken(): boolean {
    return this.#keys.control !== undefined;
  }

  /** Calls `end` if the identity's token is revoked or expires. Returns a function that cancels this. */
  whenEnded(identity: Identity, end: (error: V4l2Error) => void): () => void {
    const listeners = this.#onEnd.get(identity) ?? new Set();
    this.#onEnd.set(identity, listeners.add(end));
    return () => listeners.delete(end);
  }

  /** Whether one of these is a token of the agent's. It counts no failure. */
  knows(offered: Offered): boolean {
    return this.#find(offered) !== undefined;
  }

  /** @param offered One right token is enough, since a proxy may add one of its own. */
  admit(offered: Offered, peer: string): Identity {
    if (!this.needsToken) return MAIN;
    if (!offered.some(Boolean))
      throw new V4l2Error("UNAUTHORIZED", "The agent needs a token. Use the link that it prints when it starts.");
    const now = performance.now();
    const recent = this.#failures.get(peer);
    const failures = recent && recent.until > now ? recent : { count: 0, until: now + LOCKOUT_MS };
    const isLockedOut = failures.count >= LIMITS.failedLogins;
    const key = this.#find(offered);
    // Behind a proxy, all clients have one address, so anyone could lock the others out.
    if (key && (key.isStrong || !isLockedOut)) return key.identity;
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
    throw new V4l2Error(
      "UNAUTHORIZED",
      "The token is wrong, or no longer valid. Use the link that the agent prints, or ask for a new one.",
    );
  }

  /** The main token is tried last. Otherwise a guess at it could go beside a lesser token, and not be counted. */
  #find(offered: Offered): Omit<Key, "digest"> | undefined {
    const tokens = offered.flatMap((token) => token || []);
    const match = (key?: Key) =>
      key && tokens.some((token) => timingSafeEqual(digest(token), key.digest)) ? key : undefined;
    const [identity] = tokens.flatMap((token) => this.named.find(token) ?? []);
    return identity ? { identity, isStrong: true } : (match(this.#keys.view) ?? match(this.#keys.control));
  }
}
