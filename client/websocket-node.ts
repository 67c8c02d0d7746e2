// Node 20 has no WebSocket. package.json's "browser" field keeps this file, and ws, out of bundles.
import { WebSocket } from "ws";
import { corked } from "../protocol/corked.ts";
import { V4l2Error } from "../protocol/errors.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { Transport } from "../protocol/transport.ts";

/** A dead peer never agrees to close, and ws would keep the process alive for 30 s waiting. */
const CLOSE_WAIT_MS = 1000;

export async function dialFromNode(url: string, timeout: number): Promise<Transport> {
  const socket = new WebSocket(url, {
    maxPayload: LIMITS.replyBytes,
    perMessageDeflate: false,
    handshakeTimeout: timeout,
  });
  let send = (message: Uint8Array) => socket.send(message);
  socket.on("upgrade", (response) => {
    send = corked(response.socket, send);
  });
  await new Promise((resolve, reject) => {
    socket.on("open", resolve).on("error", ({ message }) => {
      const cure = message.includes("403")
        ? "Start the agent with --allow-host and this name"
        : "Is the agent running, and started with --host if it is on another machine?";
      reject(
        new V4l2Error("CONNECTION_FAILED", `Cannot connect to ${url}: ${message || "no address answers"}. ${cure}`),
      );
    });
  });
  return {
    send,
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
