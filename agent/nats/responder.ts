import { setTimeout as sleep } from "node:timers/promises";
import type { Msg, NatsConnection } from "@nats-io/nats-core";
import { LIMITS } from "../../protocol/limits.ts";
import { BEAT_MS, Channel, FrameKind, frameOf } from "../../protocol/nats/channel.ts";
import { discovery, isName, toAgent, toClient } from "../../protocol/nats/subjects.ts";
import { encodeMessage } from "../../protocol/wire/msgpack.ts";
import { UNTRUSTED } from "../common/log.ts";
import type { BufferHolder } from "../session/backlog.ts";
import type { Services } from "../session/services.ts";
import { Session } from "../session/session.ts";
import { NameClaim } from "./claim.ts";
import { Uplink } from "./uplink.ts";

/** How long another agent gets to object to the name, beyond the round trips to the server. */
const OBJECTION_MS = 250;

/** Serves one host name on a NATS connection: discovery, and a session for each client. */
export class Responder {
  #channels = new Map<string, { channel: Channel; access: string; holder: BufferHolder }>();
  /** Sessions that a lost connection ended, whose clients are told when it is back. */
  #orphans: string[] = [];
  #claim: NameClaim;
  #uplink: Uplink;
  #clock?: NodeJS.Timeout;
  #isConnected = true;
  #reportedAt = -Infinity;

  constructor(
    private readonly nats: NatsConnection,
    private readonly name: string,
    private readonly services: Services,
  ) {
    this.#claim = new NameClaim(nats, name, () => this.#contested());
    this.#uplink = new Uplink(nats, services.log);
    const on = (subject: string, act: (message: Msg) => void) =>
      nats.subscribe(subject, { callback: (error, message) => void (error || act(message)) });
    on(toAgent({ host: name, user: "*", session: "*" }, "*"), (message) => this.#receive(message));
    on(discovery("*", "*"), ({ subject }) => {
      const [, , user = "", session = ""] = subject.split(".");
      if (isName(user) && isName(session))
        nats.publish(toClient({ host: name, user, session }), encodeMessage({ serving: this.#claim.active }));
    });
    void this.#followStatus();
  }

  /** Resolves to whether this agent has the name. One that has not keeps asking. */
  async start(): Promise<boolean> {
    this.#claim.announce();
    await sleep(OBJECTION_MS + 3 * (await this.nats.rtt()));
    this.#claim.conclude();
    this.#clock = setInterval(() => this.#beat(), BEAT_MS).unref();
    return this.#claim.active;
  }

  stop(): void {
    clearInterval(this.#clock);
    for (const { channel } of this.#channels.values()) channel.close();
  }

  #beat(): void {
    for (const { channel } of this.#channels.values()) channel.beat(true);
    // Silence means that the name is free only if others could have answered.
    if (this.nats.isClosed() || !this.#isConnected) return;
    this.#claim.conclude();
    this.#claim.announce();
  }

  #contested(): void {
    if (!this.#claim.active) for (const { channel } of this.#channels.values()) channel.close();
    if (performance.now() - this.#reportedAt < 60_000) return;
    this.#reportedAt = performance.now();
    this.services.log(
      `another agent also has the name ${this.name} on NATS; ${this.#claim.active ? "this one serves it" : "this one stands by"}`,
    );
  }

  async #followStatus(): Promise<void> {
    for await (const status of this.nats.status()) {
      if (status.type === "error") this.services.log(`NATS: ${status.error.message}`);
      if (status.type === "disconnect") {
        this.#isConnected = false;
        this.services.log(`lost the NATS server ${status.server}`);
        for (const [replies, { channel }] of this.#channels) {
          this.#orphans.push(replies);
          channel.drop();
        }
      }
      if (status.type === "reconnect") {
        this.#isConnected = true;
        this.#claim.announce();
        this.services.log(`back on NATS, through ${status.server}`);
        for (const replies of this.#orphans.splice(0)) this.nats.publish(replies, frameOf(FrameKind.close));
      }
    }
  }

  #receive({ subject, data }: Msg): void {
    const [, , , user = "", access = "", session = ""] = subject.split(".");
    const replies = toClient({ host: this.name, user, session });
    const known = this.#channels.get(replies);
    // A session stays on the subject that opened it, so view-only access can never turn into more.
    if (known) {
      if (known.access !== access) return;
      known.channel.deliver(data);
      if (known.channel.unfinishedBytes) this.services.backlog.note(known.holder);
      return;
    }
    if (!this.#claim.active || !isName(user) || !isName(session) || (access !== "control" && access !== "view")) return;
    if (data[0] === FrameKind.open) this.#open(replies, user, access);
    else if (data[0] !== FrameKind.close) this.nats.publish(replies, frameOf(FrameKind.close));
  }

  #open(replies: string, user: string, access: string): void {
    const { backlog, log } = this.services;
    const address = `NATS user ${user}`;
    const holder: BufferHolder = {
      heldBytes: () => channel.unfinishedBytes,
      drop(why) {
        log(`dropped ${address}: ${why}`, UNTRUSTED);
        channel.close();
      },
    };
    const channel: Channel = new Channel({
      publish: (frame) => this.#uplink.publish(replies, frame),
      maxPayload: () => this.nats.info?.max_payload,
      // A hello that is only a little too large is told why.
      maxMessage: () => (session.admitted ? LIMITS.requestBytes : 2 * LIMITS.helloBytes),
      ended: () => {
        this.#channels.delete(replies);
        backlog.forget(holder);
      },
    });
    this.#channels.set(replies, { channel, access, holder });
    this.nats.publish(replies, frameOf(FrameKind.accept, 0, Uint8Array.of(Number(access === "control"))));
    // A server that lets anyone in vouches for nobody, so the agent's token is then still needed.
    const session: Session = new Session(this.services, channel, {
      address,
      viewOnly: access === "view",
      vouchedFor: this.nats.info?.auth_required === true,
    });
  }
}
