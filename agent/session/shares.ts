import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Role } from "./access.ts";

/** What all clients of one role hold together. Viewers have a share of their own, so they cannot use up the owner's. */
export interface Share {
  calls: number;
  /** What the waiting calls hold, but for small ones. */
  largeCallBytes: number;
  handles: number;
  codecs: number;
}

const empty = (): Share => ({ calls: 0, largeCallBytes: 0, handles: 0, codecs: 0 });

export const makeShares = (): Record<Role, Share> => ({ control: empty(), view: empty() });

const VIEWERS = {
  calls: [LIMITS.viewerCalls, "calls waiting"],
  handles: [LIMITS.viewerHandles, "devices open"],
  codecs: [LIMITS.viewerCodecs, "codecs open"],
} as const;

/** Throws if viewers would hold too many with one more. */
export function requireRoom(role: Role, share: Share, kind: keyof typeof VIEWERS): void {
  const [limit, what] = VIEWERS[kind];
  if (role === "view" && share[kind] >= limit)
    throw new V4l2Error("LIMIT", `All viewers together may have ${limit} ${what}. Try again later.`);
}
