import { V4l2Error } from "../protocol/errors.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { Transport } from "../protocol/transport.ts";

/** A dead peer never agrees to close, and ws would keep the process alive for 30 s waiting. */
const CLOSE_WAIT_MS = 1000;

function unreachable(url: string, cause: string): V4l2Error {
  return new V4l2Error("CONNECTION_FAILED", `Cannot connect to ${url}: ${cause}`);
}

async function dialFromNode(url: string, timeout: number): Promise<Transport> {
  const { WebSocket } = await import("ws");
  const socket = new WebSocket(url, {
    maxPayload: LIMITS.replyBytes,
    perMessageDeflate: false,
    handshakeTimeout: timeout,
  });
  await new Promise((resolve, reject) => {
    socket.on("open", resolve).on("error", ({ message }) => {
      const cure = message.includes("403")
        ? "Start the agent with --allow-host and this name"
        : "Is the agent running, and started with --host if it is on another machine?";
      reject(unreachable(url, `${message || "no address answers"}. ${cure}`));
    });
  });
  return {
    send: (message) => socket.send(message),
    close() {
      socket.close();
      setTimeout(() => socket.terminate(), CLOSE_WAIT_MS).unref();
    },
    // Plain arrays, so that results are the same in Node and in browsers.
    receive: (message, closed) =>
      socket
        .on("message", (data: Uint8Array) => message(new Uint8Array(data.buffer, data.byteOffset, data.length)))
        .on("close", closed),
  };
}

async function dialFromBrowser(url: string, timeout: number): Promise<Transport> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const socket = await new Promise<WebSocket>((resolve, reject) => {
    const opening = new WebSocket(url);
    timer = setTimeout(() => opening.close(), timeout);
    opening.onopen = () => resolve(opening);
    opening.onclose = reject;
  })
    // Browsers keep the reason from scripts.
    .catch(() =>
      Promise.reject(
        unreachable(
          url,
          "the agent is not running, or it needs --allow-origin for this page. An https page needs a wss address.",
        ),
      ),
    )
    .finally(() => clearTimeout(timer));
  socket.binaryType = "arraybuffer";
  return {
    send: (message) => socket.send(message as Uint8Array<ArrayBuffer>),
    close: () => socket.close(),
    receive(message, closed) {
      socket.onmessage = ({ data }) => message(new Uint8Array(data instanceof ArrayBuffer ? data : []));
      socket.onclose = closed;
    },
  };
}

export const dialWebSocket =
  "document" in globalThis || !globalThis.process?.versions?.node ? dialFromBrowser : dialFromNode;
