import { quote, V4l2Error } from "../../protocol/errors.ts";
import { discovery, isName, toClient, uniqueId } from "../../protocol/nats/subjects.ts";
import type { NatsDialer } from "./dialer.ts";

/** Nothing says how many hosts there are, so the search ends when answers have stopped for this long. */
export const QUIET_MS = 500;
const LONGEST_SEARCH_MS = 60_000;

export interface LabHost {
  name: string;
  /** How many agents claim the name. Above one it is a mistake, and only the first of them serves. */
  agents: number;
}

export async function discover(dialer: NatsDialer, quietMs: number): Promise<LabHost[]> {
  dialer.requireConnection();
  const { nats, user } = dialer;
  const session = uniqueId();
  const agents = new Map<string, number>();
  const start = performance.now();
  let lastReplyAt = start;
  let isDenied = false;
  const deny = () => {
    isDenied = true;
  };
  const subscription = nats.subscribe(toClient({ host: "*", user, session }), {
    callback(error, message) {
      if (error) return deny();
      const [, , name = ""] = message.subject.split(".");
      if (isName(name)) agents.set(name, (agents.get(name) ?? 0) + 1);
      lastReplyAt = performance.now();
    },
  });
  dialer.onDenied.set(discovery(user, session), deny);
  try {
    nats.publish(discovery(user, session));
    const quietLimitMs = quietMs + 2 * (await nats.rtt().catch(() => 0));
    while (
      !isDenied &&
      performance.now() - lastReplyAt < quietLimitMs &&
      performance.now() - start < LONGEST_SEARCH_MS
    ) {
      await new Promise((resolve) => setTimeout(resolve, Math.min(quietLimitMs, LONGEST_SEARCH_MS) / 10));
    }
  } finally {
    dialer.onDenied.delete(discovery(user, session));
    subscription.unsubscribe();
  }
  dialer.requireConnection();
  if (isDenied)
    throw new V4l2Error("FORBIDDEN", `The NATS user ${quote(user)} may not list hosts. See the server's permissions.`);
  return [...agents]
    .map(([name, count]) => ({ name, agents: count }))
    .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
}
