import type { Abi } from "../codec-as/abi.ts";
import { type Codec, loadCodec } from "../codec-as/codec.ts";
import { hasCode, V4l2Error } from "../protocol/errors.ts";
import { PROGRESS, PROTOCOL_VERSION, SCRIPT_IMPORTS } from "../protocol/limits.ts";
import type { Identity } from "../protocol/model/access.ts";
import type { Activity, DeviceInfo } from "../protocol/model/device.ts";
import type { MediaInfo } from "../protocol/model/media.ts";
import { timerDelay } from "../protocol/wire/timer-delay.ts";
import type { Transport } from "../protocol/wire/transport.ts";
import { Camera } from "./camera.ts";
import { type AgentEvent, Connection } from "./connection.ts";
import { Emitter } from "./emitter.ts";
import { Handle } from "./handle.ts";
import { HostTokens } from "./tokens.ts";

const TIMEOUT_MS = 30_000;
const FIRST_RETRY_MS = 200;
const LAST_RETRY_MS = 10_000;

export interface ConnectOptions {
  /** The main token, the view token or a named one. The default is the one in the link. */
  token?: string;
  /** Who this is, for the history and the agent's log, unless the token has a name. */
  name?: string;
  /** For each call, in milliseconds. The default is 30 000. */
  timeout?: number;
  /** Whether to reconnect after a lost connection. The default is true. */
  reconnect?: boolean;
}

export type HostStatus = "connected" | "reconnecting" | "closed";

type Dial = (timeout: number) => Promise<Transport>;

/** @internal A connection whose handshake is done. */
export interface Link {
  connection: Connection;
  codec: Codec;
  name: string;
  readOnly: boolean;
  identity?: Identity;
  features: string[];
}

async function handshake(dial: Dial, { token, name, timeout = TIMEOUT_MS }: ConnectOptions): Promise<Link> {
  const transport = await dial(timerDelay(timeout));
  const connection = new Connection(transport, timeout);
  try {
    const {
      version,
      abi,
      host,
      readOnly,
      identity,
      features = [],
    } = await connection.call("hello", {
      version: PROTOCOL_VERSION,
      token,
      client: name,
      parts: transport.reportsProgress ? undefined : true,
    });
    if (version !== PROTOCOL_VERSION)
      throw new V4l2Error(
        "VERSION",
        `The agent speaks protocol version ${version}, not ${PROTOCOL_VERSION}. Update the older one.`,
      );
    const codec = await loadCodec(abi as Abi).catch((error) => {
      throw new V4l2Error("UNSUPPORTED", `The codec cannot start for this agent: ${error.message}`);
    });
    if (connection.ended) throw connection.ended;
    return { connection, codec, name: host, readOnly, identity, features };
  } catch (error) {
    connection.end(error as V4l2Error);
    throw error;
  }
}

/** A machine that runs the agent. */
export class Host extends Emitter<{ devices: DeviceInfo[]; status: HostStatus }> {
  readonly tokens: HostTokens = new HostTokens(() => this.link.connection);
  /** @internal */
  link: Link;
  /** @internal */
  readonly handles = new Set<Handle>();
  #dial: Dial;
  #options: ConnectOptions;
  #status: HostStatus = "connected";
  #error?: V4l2Error;
  #watchingDevices = false;
  #retry?: ReturnType<typeof setTimeout>;

  /** @internal */
  static async connect(dial: Dial, options: ConnectOptions): Promise<Host> {
    return new Host(dial, options, await handshake(dial, options));
  }

  /** @internal */
  private constructor(dial: Dial, options: ConnectOptions, link: Link) {
    super();
    this.#dial = dial;
    this.#options = options;
    this.link = link;
    this.#attach(link);
  }

  /** The machine's name. */
  get name(): string {
    return this.link.name;
  }

  /** The struct layout of the agent's machine. */
  get abi(): Abi {
    return this.link.codec.abi;
  }

  /** Whether the token can only view. */
  get readOnly(): boolean {
    return this.link.readOnly;
  }

  /** Who the agent takes this client to be. Older agents do not say. */
  get identity(): Identity {
    return this.link.identity ?? { role: this.readOnly ? "view" : "control" };
  }

  /** The state of the connection. The event `status` reports each change. */
  get status(): HostStatus {
    return this.#status;
  }

  /** Why it is not connected. */
  get error(): V4l2Error | undefined {
    return this.#error;
  }

  /** Every video node, cameras first. */
  devices(): Promise<DeviceInfo[]> {
    return this.link.connection.call("devices", {});
  }

  /**
   * Opens a device. That does not take it from other programs.
   * @param device An id, a path, or a symlink to one.
   * @param anyNode Also opens a node that carries no video, such as a webcam's metadata node.
   */
  async open(device: string, { anyNode }: { anyNode?: boolean } = {}): Promise<Camera> {
    const { connection } = this.link;
    return new Camera(new Handle(this, connection, await connection.call("open", { device, anyNode }), anyNode));
  }

  /**
   * Which devices are streaming or reserved, with a thumbnail of those that stream. It starts no camera.
   * @param probe Also looks for other programs' streams, which wakes idle USB cameras for a moment.
   */
  activity({ probe }: { probe?: boolean } = {}): Promise<Activity[]> {
    return this.link.connection.call("activity", { probe });
  }

  /** The media controller that a node belongs to, if it has one that the agent may read. */
  media(device: string): Promise<MediaInfo | null> {
    return this.link.connection.call("media", { device });
  }

  /** Ends the connection, and rejects the calls that are still waiting. */
  close(): void {
    this.#setStatus("closed");
    clearTimeout(this.#retry);
    this.link.connection.end(new V4l2Error("CONNECTION_LOST", "The connection was closed."));
  }

  /** @internal */
  protected override listenersChanged(): void {
    if (this.hasListeners("devices") && !this.#watchingDevices) this.#watchDevices().catch(() => {});
  }

  #watchDevices(): Promise<DeviceInfo[]> {
    this.#watchingDevices = true;
    return this.link.connection.call("devices", { watch: true });
  }

  #setStatus(status: HostStatus, error?: V4l2Error): void {
    if (this.#status === "closed") return;
    this.#status = status;
    this.#error = error;
    this.emit("status", status);
  }

  #attach({ connection, features }: Link): void {
    connection.onEvent = (event) => this.#dispatch(event);
    connection.onEnd = (reason) => this.#recover(reason, FIRST_RETRY_MS);
    connection.agentIsOlder = !features.includes(SCRIPT_IMPORTS);
    connection.watchForSilence(features.includes(PROGRESS));
  }

  #dispatch(event: AgentEvent): void {
    for (const handle of this.handles) handle.receive(event);
    if (event.event === "devices") this.emit("devices", event.data);
  }

  #recover(reason: V4l2Error, delay: number): void {
    const isFinal = this.#options.reconnect === false || hasCode(reason, "UNAUTHORIZED", "VERSION", "UNSUPPORTED");
    if (isFinal || this.#status === "connected") this.#setStatus(isFinal ? "closed" : "reconnecting", reason);
    if (this.#status === "closed") return;
    const retry = () =>
      handshake(this.#dial, this.#options).then(
        (link) => this.#resume(link),
        (error) => this.#recover(error, Math.min(delay * 2, LAST_RETRY_MS)),
      );
    // Random jitter keeps an agent's clients from all reconnecting at once.
    this.#retry = setTimeout(retry, delay * (0.5 + Math.random()));
  }

  /** Restores subscriptions. Writes, leases and calls that were in progress are not repeated. */
  #resume(link: Link): void {
    this.link = link;
    if (this.#status === "closed") {
      this.close();
      return;
    }
    this.#attach(link);
    this.#watchDevices().then(
      (data) => this.#dispatch({ event: "devices", data }),
      () => {},
    );
    this.#setStatus("connected");
  }
}
