import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Role } from "./access.ts";
import { requireRoom, type Share } from "./shares.ts";

const overLimit = (rule: string) => new V4l2Error("LIMIT", `${rule}. Wait for replies before sending more.`);
const isLarge = (bytes: number) => bytes > LIMITS.helloBytes;

/** The calls of one connection that wait for their replies. */
export class PendingCalls {
  #calls = 0;
  #bytes = 0;

  constructor(
    private readonly role: Role,
    private readonly share: Share,
  ) {}

  /** Throws if the call would pass a limit. If not, it is counted until `remove`. */
  add(bytes: number): void {
    if (this.#calls >= LIMITS.callsInFlight)
      throw overLimit(`A connection may have ${LIMITS.callsInFlight} calls waiting`);
    if (this.#bytes + bytes > LIMITS.bytesInFlight)
      throw overLimit(`A connection's waiting calls may hold ${LIMITS.bytesInFlight} bytes`);
    if (isLarge(bytes) && this.share.largeCallBytes + bytes > LIMITS.allBytesInFlight)
      throw overLimit(`The large waiting calls of all connections may hold ${LIMITS.allBytesInFlight} bytes`);
    // A connection's first call always passes, so that a greedy viewer cannot shut the others out.
    if (this.#calls > 0) requireRoom(this.role, this.share, "calls");
    this.#count(1, bytes);
  }

  remove(bytes: number): void {
    this.#count(-1, bytes);
  }

  #count(calls: number, bytes: number): void {
    this.#calls += calls;
    this.#bytes += calls * bytes;
    this.share.calls += calls;
    if (isLarge(bytes)) this.share.largeCallBytes += calls * bytes;
  }
}
