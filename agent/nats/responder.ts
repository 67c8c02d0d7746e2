import { setTimeout as sleep } from "node:timers/promises";
import type { Msg, NatsConnection } from "@nats-io/nats-core";
import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Role } from "../../protocol/model/access.ts";
import { BEAT_MS, Channel, FrameKind, frameOf } from "../../protocol/nats/channel.ts";
import { discovery, isName, toAgent, toClient } from "../../protocol/nats/subjects.ts";
import { encodeMessage } from "../../protocol/wire/msgpack.ts";
import { UNTRUSTED } from "../common/log.ts";
import { report } from "../session/call.ts";
import type { BufferedConnection } from "../session/limits.ts";
import type { Services } from "../session/services.ts";
import { Session } from "../session/session.ts";
import type { NatsAuthCheck } from "./auth-check.ts";
import { NameClaim } from "./claim.ts";
import { Uplink } from "./uplink.ts";

/** How long another agent gets to answer a claim to its name, beyond the round trips to the server. */
const CLAIM_WAIT_MS = 250;

/** Serves one host name on a NATS connection: discovery, and a session for each client. */
export class Responder {
  #channels = new Map<string, { channel: Channel; access: string; buffers: BufferedConnection }>();
  /** Set if the server has refused a subscription. */
  #denied?: Error;
  /** The reply subjects of sessions that a lost connection has ended. Their clients are told when it is back. */
  #lostSessions: string[] = [];
  #claim: NameClaim;
  /** The viewers' replies are counted apart, so that they cannot end a session with the main token. */
  #uplinks: Record<Role, Uplink>;
  #heartbeat?: NodeJS.Timeout;
  #isConnected = true;
  #reportedAt = -Infinity;

  constructor(
    private readonly nats: NatsConnection,
    private readonly name: string,
    private readonly services: Services,
    private readonly authCheck: NatsAuthCheck,
  ) {
    this.#claim = new NameClaim(nats, name, () => this.#onNameConflict());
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
    this.#followStatus().catch((error) => report(services, error));
  }

  /** Resolves to whether this agent has the name. If it has not, it keeps asking for it. */
  async start(): Promise<boolean> {
    this.#claim.announce();
    // The library's own rtt() reads the wall clock, which may jump.
    const asked = performance.now();
    await this.nats.flush();
    if (this.#denied)
      throw new V4l2Error(
        "FORBIDDEN",
        `The NATS server does not let this user serve the name ${this.name}. Check --name, and the user's permissions.`,
      );
    await Promise.all([
      sleep(CLAIM_WAIT_MS + 3 * (performance.now() - asked)),
      this.services.access.needsToken && this.authCheck.whyTokenIsNeeded(),
    ]);
    this.#claim.conclude();
    this.#heartbeat = setInterval(() => this.#onHeartbeat(), BEAT_MS).unref();
    return this.#claim.active;
  }

  stop(): void {
    clearInterval(this.#heartbeat);
    for (const { channel } of this.#channels.values()) channel.close();
  }

  #onHeartbeat(): void {
    for (const { channel } of this.#channels.values()) channel.beat(true);
    // Silence means that the name is free only if others could have answered.
    if (this.nats.isClosed() || !this.#isConnected) return;
    this.#claim.conclude();
    this.#claim.announce();
    this.authCheck.onHeartbeat();
  }

  #onNameConflict(): void {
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
      if (status.type === "update" && status.added?.length) void this.authCheck.recheck();
      if (status.type === "disconnect") {
        this.#isConnected = false;
        this.services.log(`lost the NATS server ${status.server}`);
        for (const [replies, { channel }] of this.#channels) {
          this.#lostSessions.push(replies);
          channel.drop();
        }
      }
      if (status.type === "reconnect") {
        this.#isConnected = true;
        this.#claim.announce();
        this.services.log(`back on NATS, through ${status.server}`);
        for (const replies of this.#lostSessions.splice(0)) this.nats.publish(replies, frameOf(FrameKind.close));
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
      if (known.channel.unfinishedBytes) this.services.limits.checkBuffers(known.buffers);
      return;
    }
    if (!this.#claim.active || !isName(user) || !isName(session) || (access !== "control" && access !== "view")) return;
    if (data[0] === FrameKind.open) this.#open(replies, user, access);
    else if (data[0] !== FrameKind.close) this.nats.publish(replies, frameOf(FrameKind.close));
  }

  #open(replies: string, user: string, access: string): void {
    const { limits, log } = this.services;
    const address = `NATS user ${user}`;
    let session: Session | undefined;
    const buffers: BufferedConnection = {
      bufferedBytes: () => channel.unfinishedBytes + channel.queuedBytes,
      get role() {
        return session?.role;
      },
      drop(reason) {
        log(`dropped ${address}: ${reason}`, UNTRUSTED);
        channel.close();
      },
    };
    const channel: Channel = new Channel({
      publish: (frame) => this.#uplinks[session?.role ?? "view"].publish(replies, frame),
      maxPayload: () => this.nats.info?.max_payload,
      // A hello that is only a little too large is told why.
      maxMessage: () => (session?.role ? LIMITS.requestBytes : 2 * LIMITS.helloBytes),
      queued: () => {
        if (channel.queuedBytes <= LIMITS.queuedOutputBytes) return limits.checkBuffers(buffers);
        log(`dropped a NATS session: ${LIMITS.queuedOutputBytes} bytes are waiting for its link`, UNTRUSTED);
        channel.close();
      },
      ended: () => {
        this.#channels.delete(replies);
        limits.releaseBuffers(buffers);
      },
    });
    this.#channels.set(replies, { channel, access, buffers });
    this.nats.publish(replies, frameOf(FrameKind.accept, 0, Uint8Array.of(Number(access === "control"))));
    session = new Session(this.services, channel, {
      address,
      viewOnly: access === "view",
      authenticate: (asking) => this.authCheck.authenticate(asking),
    });
  }
}
