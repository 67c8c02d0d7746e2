import type { Transport } from "../protocol/wire/transport.ts";
import { parseAddress } from "./address.ts";
import { type ConnectOptions, Host } from "./host.ts";
import { dialWebSocket } from "./websocket.ts";

/**
 * Connects to an agent.
 * @param address A ws address, the link that the agent prints (token and all), or a function that opens a transport.
 */
export async function connect(
  address: string | URL | (() => Promise<Transport>),
  options: ConnectOptions = {},
): Promise<Host> {
  if (typeof address === "function") return Host.connect(address, options);
  const parsed = parseAddress(address);
  const token = options.token ?? parsed.token;
  return Host.connect((timeout) => dialWebSocket({ ...parsed, token }, timeout), { ...options, token });
}
