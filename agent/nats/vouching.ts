import type { NatsConnection } from "@nats-io/nats-core";
import { type ErrorCode, V4l2Error } from "../../protocol/errors.ts";
import type { Log } from "../common/log.ts";
import type { Session } from "../session/session.ts";
import { knock } from "./stranger.ts";

/** A doubt is not looked into again for this long, so that strangers cannot keep the agent knocking. */
const DOUBT_MS = 1000;
/** Each check leaves a refused login in the server's log, so it is not made at every beat. */
const RECHECK_BEATS = 3;

const needsToken = (code: ErrorCode, doubt: string) =>
  new V4l2Error(code, `The agent needs its token, because ${doubt}.`);

export interface VouchingOptions {
  /** The addresses that the agent was given. */
  servers: string[];
  ca?: string;
  requireToken?: boolean;
}

/**
 * Finds out whether whoever reaches the agent through NATS must have logged in. A server says `auth_required` even
 * when it admits anonymous clients, and tells nobody of a reload, so the only evidence is to be refused just now.
 */
export class Vouching {
  /** Those that were let in without a token. */
  #sessions: Session[] = [];
  #beats = 0;
  #running?: Promise<unknown>;
  #next?: Promise<string | undefined>;
  #last?: { doubt: string | undefined; at: number };

  constructor(
    private readonly nats: NatsConnection,
    private readonly options: VouchingOptions,
    private readonly log: Log,
  ) {}

  /** Rejects, with the reason, if the session needs the token. */
  async vouchFor(session: Session): Promise<void> {
    const doubt = await this.doubt();
    if (doubt) throw needsToken("UNAUTHORIZED", doubt);
    this.#sessions.push(session);
  }

  beat(): void {
    if (++this.#beats % RECHECK_BEATS === 0) void this.recheck();
  }

  async recheck(): Promise<void> {
    this.#sessions = this.#sessions.filter(({ isClosed }) => !isClosed);
    if (this.#sessions.length) await this.doubt();
  }

  /** Why a client needs the token, if it does. Callers share a check, but never one that began before they asked. */
  async doubt(): Promise<string | undefined> {
    if (this.#last?.doubt && performance.now() - this.#last.at < DOUBT_MS) return this.#last.doubt;
    this.#next ??= Promise.resolve(this.#running).then(async () => {
      this.#next = undefined;
      const checking = this.#check().catch((error) => `the check has failed: ${error.message}`);
      this.#running = checking;
      return this.#record(await checking);
    });
    return this.#next;
  }

  #record(doubt: string | undefined): string | undefined {
    if (!this.#last || doubt !== this.#last.doubt)
      this.log(
        doubt
          ? `NATS clients need the agent's token, because ${doubt}`
          : "NATS clients need no token, because the server refuses strangers",
      );
    this.#last = { doubt, at: performance.now() };
    // On a server that has been opened, a stranger could speak in another's session.
    if (doubt) for (const session of this.#sessions.splice(0)) session.refuse(needsToken("CONNECTION_LOST", doubt));
    return doubt;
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
    const doubts = [...addresses].map(async (address) => {
      const reception = await knock(address, ca);
      if (reception === "admitted") return `the server at ${address} admits clients without a login`;
      // One that is down, and that the cluster does not name, brings no clients.
      if (reception === "refused" || !members.has(address)) return undefined;
      return `the server at ${address} cannot be checked: ${reception.unknown}`;
    });
    return (await Promise.all(doubts)).find(Boolean);
  }
}
