// The only file that touches private fields of Node: the HTTP parser and the descriptor that it keeps on each socket.
// Where the fields are missing, these functions do nothing, and Node behaves as it does by default.
import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";

/** Node sets both fields again whenever it reuses a parser, so a change lasts for one connection. */
interface ParsedSocket extends Socket {
  parser?: {
    /** The request whose body is being read. */
    incoming?: IncomingMessage | null;
    onIncoming?: (request: IncomingMessage & { upgrade: boolean }, keepAlive: boolean) => unknown;
  } | null;
}

/** A TLS socket's handle gives the descriptor of the connection below it. A closed socket has none. */
export function descriptorOf(socket: Socket & { _handle?: { fd?: unknown } | null }): number | undefined {
  const fd = socket._handle?.fd;
  return typeof fd === "number" && fd >= 0 ? fd : undefined;
}

/** This result of `onIncoming` tells the parser that what follows is not HTTP. */
const STOP = 2;

/** Node goes on parsing what it has read from a destroyed socket, and the requests take fifty times that memory. */
export function stopParsing({ parser }: ParsedSocket): void {
  if (!parser?.onIncoming) return;
  parser.incoming = null;
  parser.onIncoming = () => {
    parser.incoming = null;
    return STOP;
  };
}

/**
 * Once a server has an "upgrade" listener, Node stops answering requests that merely offer an upgrade, as those of
 * `curl --http2` and Java do. This makes it decide for each request. Node has an option for that only from 22.21.
 */
export function filterUpgrades({ parser }: ParsedSocket, shouldUpgrade: (request: IncomingMessage) => boolean): void {
  const original = parser?.onIncoming;
  if (!original) return;
  parser.onIncoming = (request, keepAlive) => {
    if (request.upgrade && request.method !== "CONNECT" && !shouldUpgrade(request)) request.upgrade = false;
    return original(request, keepAlive);
  };
}
