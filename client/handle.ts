import type { Codec } from "../codec-as/codec.ts";
import { hasCode, V4l2Error } from "../protocol/errors.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { Method, Params } from "../protocol/messages/requests.ts";
import type { Result } from "../protocol/messages/results.ts";
import type { DeviceInfo } from "../protocol/model/device.ts";
import type { Delivery, StreamStatus } from "../protocol/model/pictures.ts";
import type { CameraState, Change } from "../protocol/model/state.ts";
import type { AgentEvent, Connection } from "./connection.ts";

/** The extra time for a call that waits for motors. */
export const travelTime = (wait?: boolean) => (wait ? LIMITS.travelMs : 0);

/** What a handle needs of the host that it is open on. */
export interface HandleOwner {
  readonly link: { connection: Connection; codec: Codec; features: string[] };
  readonly handles: Set<Handle>;
}

/** An open device on the agent. It opens again, by id, after a reconnection, and keeps a watched state current. */
export class Handle {
  info: DeviceInfo;
  state?: CameraState;
  onChange = (_: Change) => {};
  /** The listeners for measurement progress, by viewer number. */
  readonly onProgress = new Map<number, (delivery: Delivery) => void>();
  readonly onState = new Map<number, (status: StreamStatus) => void>();
  #opened?: { connection: Connection; number: number | Promise<number> };
  #topic: string;
  #wantsChanges = false;
  #watch?: { connection: Connection; ready: Promise<unknown> };
  /** Changes have been missed, so the next full state must be reported as a change. */
  #isBehind = false;
  #closed = false;

  constructor(
    readonly host: HandleOwner,
    connection: Connection,
    { handle, topic, device }: Result<"open">,
    private readonly anyNode?: boolean,
  ) {
    this.info = device;
    this.#topic = topic;
    this.#opened = { connection, number: handle };
    host.handles.add(this);
  }

  async call<Name extends Method>(
    method: Name,
    params: Omit<Params<Name>, "handle">,
    extraMs?: number,
  ): Promise<Result<Name>> {
    if (this.#closed) throw new V4l2Error("NOT_FOUND", `${this.info.path} has been closed. Open it again.`);
    const { connection } = this.host.link;
    if (this.#opened?.connection !== connection) this.#opened = { connection, number: this.#reopen(connection) };
    // Awaiting a plain number, or returning a promise unawaited, would cost every call further microtasks.
    const { number } = this.#opened;
    const handle = typeof number === "number" ? number : await number;
    return await connection.call(method, Object.assign(params, { handle }) as Params<Name>, extraMs);
  }

  async #reopen(connection: Connection): Promise<number> {
    try {
      const { handle, topic, device } = await connection.call("open", { device: this.info.id, anyNode: this.anyNode });
      [this.#topic, this.info] = [topic, device];
      return handle;
    } catch (error) {
      if (this.#opened?.connection === connection) this.#opened = undefined;
      throw hasCode(error, "NOT_FOUND")
        ? new V4l2Error("DEVICE_GONE", `${this.info.name} (${this.info.id}) is unplugged. Plug it in again.`)
        : error;
    }
  }

  watch(): Promise<unknown> {
    this.#wantsChanges = true;
    const { connection } = this.host.link;
    if (this.#watch?.connection === connection) return this.#watch.ready;
    this.#isBehind ||= this.state !== undefined;
    const watch = { connection, ready: this.call("watch", {}) };
    this.#watch = watch;
    watch.ready.catch((error) => {
      if (this.#watch !== watch) return;
      this.#watch = undefined;
      this.#isBehind = true;
      if (hasCode(error, "DEVICE_GONE")) this.onChange({ present: false });
      // The watch is retried when the device list next changes.
      connection.call("devices", { watch: true }).catch(() => {});
    });
    return watch.ready;
  }

  unwatch(): void {
    if (this.#watch) this.call("unwatch", {}).catch(() => {});
    this.#watch = this.state = undefined;
    this.#wantsChanges = this.#isBehind = false;
  }

  receive({ event, topic, data }: AgentEvent): void {
    // A loopback device can switch between capture and output without being unplugged.
    if (event === "devices") this.info = data.find(({ id, problem }) => id === this.info.id && !problem) ?? this.info;
    if (event === "progress") this.onProgress.get(data.viewer)?.(data.delivery);
    else if (event === "stream") this.onState.get(data.viewer)?.(data.stream);
    else if (!this.#wantsChanges) return;
    else if (event === "devices") void this.watch();
    else if (topic !== this.#topic) return;
    else if (event === "state") {
      const wasBehind = this.#isBehind;
      [this.state, this.#isBehind] = [data, false];
      if (wasBehind) this.onChange({ ...data, refreshed: true, present: true, device: this.info });
    } else if (this.state && !this.#isBehind) {
      const { refreshed, present: _, profiles: __, by: ___, device, controls = [], ...parts } = data;
      const merged = refreshed
        ? controls
        : this.state.controls.map((old) => controls.find(({ id }) => id === old.id) ?? old);
      this.state = { ...this.state, ...parts, controls: merged };
      this.info = device ?? this.info;
      this.onChange(data);
    }
  }

  async close(): Promise<void> {
    const isOpen = !this.#closed && this.#opened?.connection === this.host.link.connection;
    // If the connection was lost, the agent has already closed the handle.
    const closing = isOpen ? this.call("close", {}).catch(() => {}) : undefined;
    this.#closed = true;
    this.host.handles.delete(this);
    await closing;
  }
}
