import { V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";

const overLimit = (rule: string) => new V4l2Error("LIMIT", `${rule}. Wait for replies before sending more.`);
const isLarge = (bytes: number) => bytes > LIMITS.helloBytes;

/** The calls of one connection that wait for their replies. */
export class PendingCalls {
  #calls = 0;
  #bytes = 0;

  /** @param largeCalls Shared by all connections. */
  constructor(private readonly largeCalls: { bytes: number }) {}

  /** Throws if the call passes a limit. It is counted either way, until `remove`. */
  add(bytes: number): void {
    this.#calls++;
    this.#bytes += bytes;
    if (isLarge(bytes)) this.largeCalls.bytes += bytes;
    if (this.#calls > LIMITS.callsInFlight)
      throw overLimit(`A connection may have ${LIMITS.callsInFlight} calls waiting`);
    if (this.#bytes > LIMITS.bytesInFlight)
      throw overLimit(`A connection's waiting calls may hold ${LIMITS.bytesInFlight} bytes`);
    if (isLarge(bytes) && this.largeCalls.bytes > LIMITS.allBytesInFlight)
      throw overLimit(`The large waiting calls of all connections may hold ${LIMITS.allBytesInFlight} bytes`);
  }

  remove(bytes: number): void {
    this.#calls--;
    this.#bytes -= bytes;
    if (isLarge(bytes)) this.largeCalls.bytes -= bytes;
  }
}
