import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";

/** What Node keeps on an HTTP connection. It sets both fields anew whenever it reuses a parser. */
export interface ParsedSocket extends Socket {
  parser?: {
    /** The request that takes the body's pieces. */
    incoming?: IncomingMessage | null;
    onIncoming?: (request: IncomingMessage & { upgrade: boolean }, keepAlive: boolean) => unknown;
  } | null;
}

/** Tells llhttp that what follows is not HTTP. */
const STOP = 2;

/** Node would parse the rest of what it has read from a destroyed socket, and keep fifty times its size. */
export function stopParsing({ parser }: ParsedSocket): void {
  if (!parser) return;
  parser.incoming = null;
  parser.onIncoming = () => {
    parser.incoming = null;
    return STOP;
  };
}
