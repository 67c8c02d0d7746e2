import type { StreamState, StreamStatus } from "../../protocol/model/pictures.ts";

/** Where a stream can go from each state. From all of them it can also be paused, or end. */
const NEXT: Record<StreamState, StreamState[]> = {
  idle: ["starting"],
  starting: ["settling", "stalled", "no-signal"],
  settling: ["running", "stalled", "no-signal"],
  running: ["stalled", "no-signal"],
  // A restart that cures a stall shows only once a frame has come.
  stalled: ["settling", "no-signal"],
  "no-signal": ["settling", "stalled"],
  paused: ["starting"],
};

/** The state of a device's stream. Whatever happens to the stream is reported here, and all who care hear from here. */
export class LifeCycle {
  #status: StreamStatus = { state: "idle" };

  constructor(private readonly changed: (status: StreamStatus, before: StreamState) => void) {}

  get status(): StreamStatus {
    return this.#status;
  }

  /** Frames are coming. */
  get isLive(): boolean {
    return this.is("settling") || this.is("running");
  }

  is(state: StreamState): boolean {
    return this.#status.state === state;
  }

  /** false, and nothing happens, if the stream cannot go there from where it is: that news has been overtaken. */
  enter(state: StreamState, reason?: string): boolean {
    const before = this.#status.state;
    const isAllowed = state === "idle" || (state === "paused" && before !== "idle") || NEXT[before].includes(state);
    if (state === before || !isAllowed) return false;
    this.#status = reason ? { state, reason } : { state };
    this.changed(this.#status, before);
    return true;
  }
}
