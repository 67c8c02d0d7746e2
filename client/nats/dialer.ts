import { type NatsConnection, PermissionViolationError } from "@nats-io/nats-core";
import { quote, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { BEAT_MS, Channel, FrameKind, frameOf } from "../../protocol/nats/channel.ts";
import { toAgent, toClient, uniqueId } from "../../protocol/nats/subjects.ts";
import type { Transport } from "../../protocol/wire/transport.ts";

const ACCEPT_MS = 5000;
const NO_RESPONDERS = 503;

/** Opens transports to hosts over one NATS connection. */
export class NatsDialer {
  #channels = new Set<Channel>();
  /** What to do if the server forbids publishing on a subject. */
  readonly onDenied = new Map<string, () => void>();
  #heartbeat = setInterval(() => {
    for (const channel of this.#channels) channel.beat(false);
  }, BEAT_MS);
  #isConnected = true;

  constructor(
    readonly nats: NatsConnection,
    readonly user: string,
  ) {
    void this.#followStatus();
  }

  get isConnected(): boolean {
    return this.#isConnected && !this.nats.isClosed();
  }

  requireConnection(): void {
    if (!this.isConnected) throw new V4l2Error("CONNECTION_FAILED", "There is no connection to the NATS server.");
  }

  async dial(host: string): Promise<Transport> {
    this.requireConnection();
    const route = { host, user: this.user, session: uniqueId() };
    const subjects = ["control", "view"].map((access) => toAgent(route, access));
    let timer: ReturnType<typeof setTimeout> | undefined;
    let channel: Channel | undefined;
    let unsubscribe = () => {};
    const accepted = new Promise<Transport>((resolve, reject) => {
      const forbidden = () =>
        reject(
          new V4l2Error(
            "FORBIDDEN",
            `The NATS user ${quote(this.user)} may not reach ${host}. See the server's permissions.`,
          ),
        );
      const offline = () =>
        reject(new V4l2Error("CONNECTION_FAILED", `No agent named ${host} is on this NATS server. It may be offline.`));
      const subscription = this.nats.subscribe(toClient(route), {
        callback: (error, message) => {
          if (error) forbidden();
          else if (message.headers?.code === NO_RESPONDERS) offline();
          else if (channel) channel.deliver(message.data);
          else if (message.data[0] === FrameKind.accept) {
            channel = this.#channelTo(toAgent(route, message.data.at(-1) ? "control" : "view"), unsubscribe);
            resolve(channel);
          }
        },
      });
      unsubscribe = () => subscription.unsubscribe();
      timer = setTimeout(offline, ACCEPT_MS);
      // Both kinds of access are requested, and the server passes on only those that this user is allowed.
      let denials = 0;
      for (const subject of subjects) {
        this.onDenied.set(subject, () => ++denials === subjects.length && forbidden());
        this.nats.publish(subject, frameOf(FrameKind.open), { reply: toClient(route) });
      }
    });
    return accepted.finally(() => {
      clearTimeout(timer);
      for (const subject of subjects) this.onDenied.delete(subject);
      if (!channel) unsubscribe();
    });
  }

  async close(): Promise<void> {
    if (this.isConnected) await this.nats.flush().catch(() => {});
    await this.nats.close();
  }

  #channelTo(subject: string, unsubscribe: () => void): Channel {
    const channel = new Channel({
      publish: (frame) => this.nats.publish(subject, frame),
      maxPayload: () => this.nats.info?.max_payload,
      maxMessage: () => LIMITS.replyBytes,
      ended: () => {
        this.#channels.delete(channel);
        unsubscribe();
      },
    });
    this.#channels.add(channel);
    return channel;
  }

  async #followStatus(): Promise<void> {
    for await (const status of this.nats.status()) {
      if (status.type === "error" && status.error instanceof PermissionViolationError)
        this.onDenied.get(status.error.subject)?.();
      if (status.type === "reconnect") this.#isConnected = true;
      if (status.type !== "disconnect") continue;
      // Messages in transit may have been lost, so every session ends and starts again.
      this.#isConnected = false;
      for (const channel of this.#channels) channel.drop();
    }
    clearInterval(this.#heartbeat);
    for (const channel of this.#channels) channel.drop();
  }
}
