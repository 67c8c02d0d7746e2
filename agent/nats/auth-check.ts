import type { NatsConnection } from "@nats-io/nats-core";
import { type ErrorCode, V4l2Error } from "../../protocol/errors.ts";
import { report } from "../session/call.ts";
import type { Services } from "../session/services.ts";
import type { Session } from "../session/session.ts";
import { probeAnonymous } from "./probe-anonymous.ts";

/** A failed check is not repeated for this long, so that anonymous clients cannot keep the agent probing. */
const RETRY_MS = 1000;
/** Each check leaves a refused login in the server's log, so it is not made at every heartbeat. */
const RECHECK_BEATS = 3;

const needsToken = (code: ErrorCode, reason: string) =>
  new V4l2Error(code, `The agent needs its token, because ${reason}.`);

export interface AuthCheckOptions {
  /** The addresses that the agent was given. */
  servers: string[];
  ca?: string;
  requireToken?: boolean;
}

/**
 * Finds out whether whoever reaches the agent through NATS must have logged in. A server says `auth_required` even
 * when it admits anonymous clients, and does not announce a reload. So the agent tries to connect without a login.
 */
export class NatsAuthCheck {
  /** The sessions that were let in without a token. */
  #sessions: Session[] = [];
  #beats = 0;
  #running?: Promise<unknown>;
  #next?: Promise<string | undefined>;
  #last?: { reason: string | undefined; at: number };

  constructor(
    private readonly nats: NatsConnection,
    private readonly options: AuthCheckOptions,
    private readonly services: Services,
  ) {}

  /** Rejects, with the reason, if the session needs the token. */
  async authenticate(session: Session): Promise<void> {
    const reason = await this.whyTokenIsNeeded();
    if (reason) throw needsToken("UNAUTHORIZED", reason);
    this.#sessions.push(session);
  }

  onHeartbeat(): void {
    if (++this.#beats % RECHECK_BEATS === 0) void this.recheck();
  }

  async recheck(): Promise<void> {
    this.#sessions = this.#sessions.filter(({ isClosed }) => !isClosed);
    if (this.#sessions.length) await this.whyTokenIsNeeded();
  }

  /** Resolves to undefined if no token is needed. Callers share a check, but never one that began before they asked. */
  async whyTokenIsNeeded(): Promise<string | undefined> {
    if (this.#last?.reason && performance.now() - this.#last.at < RETRY_MS) return this.#last.reason;
    this.#next ??= Promise.resolve(this.#running).then(async () => {
      this.#next = undefined;
      const checking = this.#check().catch((error) => `the check has failed: ${report(this.services, error).message}`);
      this.#running = checking;
      return this.#record(await checking);
    });
    return this.#next;
  }

  #record(reason: string | undefined): string | undefined {
    if (!this.#last || reason !== this.#last.reason)
      this.services.log(
        reason
          ? `NATS clients need the agent's token, because ${reason}`
          : "NATS clients need no token, because the server refuses anonymous clients",
      );
    this.#last = { reason, at: performance.now() };
    // Once the server admits anonymous clients, one of them could send requests in another client's session.
    if (reason) for (const session of this.#sessions.splice(0)) session.refuse(needsToken("CONNECTION_LOST", reason));
    return reason;
  }

  async #check(): Promise<string | undefined> {
    const { info } = this.nats;
    const { servers, ca, requireToken } = this.options;
    const current = this.nats.getServer();
    if (requireToken) return "it was started with --nats-require-token";
    if (!info || !current) return "there is no connection to the server";
    if (!info.auth_required) return `the server at ${current} admits clients without a login`;
    if (info.cluster && !info.connect_urls?.length)
      return `the cluster of ${current} does not name its servers, so they cannot be checked`;
    const members = new Set([current, ...(info.connect_urls ?? [])]);
    const addresses = new Set([...members, ...servers.map((server) => new URL(server).host)]);
    const reasons = [...addresses].map(async (address) => {
      const result = await probeAnonymous(address, ca);
      if (result === "admitted") return `the server at ${address} admits clients without a login`;
      // A server that is down, and that the cluster does not name, cannot let a client in.
      if (result === "refused" || !members.has(address)) return undefined;
      return `the server at ${address} cannot be checked: ${result.unknown}`;
    });
    return (await Promise.all(reasons)).find(Boolean);
  }
}
