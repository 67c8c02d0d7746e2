// ws has no public way to tell how much of an unfinished message it holds, or to let go of it.
import type { WebSocket } from "ws";

interface Receiving extends WebSocket {
  _receiver?: { _buffers?: unknown[]; _fragments?: unknown[] };
}

/** What a piece takes beside its bytes, with room for the collector. */
export const PIECE_BYTES = 512;

export const countPieces = ({ _receiver }: Receiving): number =>
  (_receiver?._buffers?.length ?? 0) + (_receiver?._fragments?.length ?? 0);

/** For a socket that is ending. Its pieces would stay until all other connections have been read. */
export function discardPieces(socket: Receiving): void {
  socket.removeAllListeners("message");
  Object.assign(socket._receiver ?? {}, { _buffers: [], _bufferedBytes: 0, _headIndex: 0, _fragments: [] });
}
