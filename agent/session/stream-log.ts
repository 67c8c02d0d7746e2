import type { StreamState, StreamStatus } from "../../protocol/model/pictures.ts";
import type { Log } from "../common/log.ts";

/** Polled snapshots start a stream every few seconds, which must not fill a Raspberry Pi's card. */
const ROUTINE_EVERY_MS = 600_000;

/** Logs every fault of a stream, but an ordinary start and stop only once in a while. */
export class StreamLog {
  #loggedAt = new Map<string, number>();
  /** The devices whose present stream is in the log, so its end belongs there too. */
  #followed = new Set<string>();

  constructor(private readonly log: Log) {}

  record(id: string, { state, reason }: StreamStatus, before: StreamState): void {
    const now = performance.now();
    const isDue = before === "idle" && now - (this.#loggedAt.get(id) ?? -Infinity) >= ROUTINE_EVERY_MS;
    if (isDue) this.#loggedAt.set(id, now);
    if (isDue || reason) this.#followed.add(id);
    if (!this.#followed.has(id)) return;
    if (state === "idle") this.#followed.delete(id);
    this.log(`stream of ${id}: ${state}${reason ? `. ${reason}` : ""}`, "streams");
  }
}
