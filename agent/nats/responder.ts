import { setTimeout as sleep } from "node:timers/promises";
import type { Msg, NatsConnection } from "@nats-io/nats-core";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { BEAT_MS, Channel, FrameKind, frameOf } from "../../protocol/nats/channel.ts";
import { discovery, isName, toAgent, toClient } from "../../protocol/nats/subjects.ts";
import { encodeMessage } from "../../protocol/wire/msgpack.ts";
import { UNTRUSTED } from "../common/log.ts";
import type { Role } from "../session/access.ts";
import type { BufferHolder } from "../session/backlog.ts";
import type { Services } from "../session/services.ts";
import { Session } from "../session/session.ts";
import { NameClaim } from "./claim.ts";
import { Uplink } from "./uplink.ts";
import type { Vouching } from "./vouching.ts";

/** How long another agent gets to object to the name, beyond the round trips to the server. */
const OBJECTION_MS = 250;

/** Serves one host name on a NATS connection: discovery, and a session for each client. */
export class Responder {
  #channels = new Map<string, { channel: Channel; access: string; holder: BufferHolder }>();
  /** What the server has not let the agent subscribe to. */
  #denied?: Error;
  /** Sessions that a lost connection ended, whose clients are told when it is back. */
  #orphans: string[] = [];
  #claim: NameClaim;
  /** The viewers' replies are counted apart, so that they cannot end the owner's session. */
  #uplinks: Record<Role, Uplink>;
  #clock?: NodeJS.Timeout;
  #isConnected = true;
  #reportedAt = -Infinity;

  constructor(
    private readonly nats: NatsConnection,
    private readonly name: string,
    private readonly services: Services,
    private readonly vouching: Vouching,
  ) {
    this.#claim = new NameClaim(nats, name, () => this.#contested());
    this.#uplinks = { control: new Uplink(nats, services.log), view: new Uplink(nats, services.log) };
    const on = (subject: string, act: (message: Msg) => void) =>
      nats.subscribe(subject, {
        callback: (error, message) => {
          if (error) this.#denied ??= error;
          else act(message);
        },
      });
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
    // The library's own rtt() reads the wall clock.
    const asked = performance.now();
    await this.nats.flush();
    if (this.#denied)
      throw new V4l2Error(
        "FORBIDDEN",
        `The NATS server does not let this user serve the name ${this.name}. Check --name, and the user's permissions.`,
      );
    await Promise.all([
      sleep(OBJECTION_MS + 3 * (performance.now() - asked)),
      this.services.access.needsToken && this.vouching.doubt(),
    ]);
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
    this.vouching.beat();
  }

  #contested(): void {
    if (!this.#claim.active) for (const { channel } of this.#channels.values()) channel.close();
    if (performance.now() - this.#reportedAt < 60_000) return;
    this.#reportedAt = performance.now();
    this.services.log(
      `another agent also has the name ${this.name} on NATS; ` +
        `${this.#claim.active ? "this one serves it" : "this one stands by"}`,
    );
  }

  async #followStatus(): Promise<void> {
    for await (const status of this.nats.status()) {
      if (status.type === "error") this.services.log(`NATS: ${status.error.message}`);
      if (status.type === "update" && status.added?.length) void this.vouching.recheck();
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
    // Unset while it is made, which is when a full agent refuses it.
    let session: Session | undefined;
    const holder: BufferHolder = {
      heldBytes: () => channel.unfinishedBytes,
      isOwners: () => session?.isOwners ?? false,
      drop(why) {
        log(`dropped ${address}: ${why}`, UNTRUSTED);
        channel.close();
      },
    };
    const channel: Channel = new Channel({
      publish: (frame) => this.#uplinks[session?.isOwners ? "control" : "view"].publish(replies, frame),
      maxPayload: () => this.nats.info?.max_payload,
      // A hello that is only a little too large is told why.
      maxMessage: () => (session?.admitted ? LIMITS.requestBytes : 2 * LIMITS.helloBytes),
      ended: () => {
        this.#channels.delete(replies);
        backlog.forget(holder);
      },
    });
    this.#channels.set(replies, { channel, access, holder });
    this.nats.publish(replies, frameOf(FrameKind.accept, 0, Uint8Array.of(Number(access === "control"))));
    session = new Session(this.services, channel, {
      address,
      viewOnly: access === "view",
      vouch: (asking) => this.vouching.vouchFor(asking),
    });
  }
}
