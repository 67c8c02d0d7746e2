// Node 20 has no WebSocket. package.json's "browser" field keeps this file, and ws, out of bundles.
import { WebSocket } from "ws";
import { V4l2Error } from "../protocol/errors.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { Transport } from "../protocol/wire/transport.ts";

/** A dead peer never agrees to close, and ws would keep the process alive for 30 s waiting. */
const CLOSE_WAIT_MS = 1000;

const CURES = {
  unreached: "Is the agent running, and started with --host if it is on another machine?",
  forbidden: "Start the agent with --allow-host and this name.",
  notUpgraded: "Check the address's port and path, and that any proxy reaches the agent and passes WebSockets.",
};

export async function dialFromNode(url: string, timeout: number): Promise<Transport> {
  const socket = new WebSocket(url, {
    maxPayload: LIMITS.replyBytes,
    perMessageDeflate: false,
    handshakeTimeout: timeout,
  });
  await new Promise((resolve, reject) => {
    const fail = (cause: string, cure: string) =>
      reject(new V4l2Error("CONNECTION_FAILED", `Cannot connect to ${url}: ${cause}. ${cure}`));
    socket.on("open", resolve).on("error", ({ message }) => fail(message || "no address answers", CURES.unreached));
    socket.on("unexpected-response", (_, { statusCode }) => {
      fail(`the server answers with HTTP ${statusCode}`, statusCode === 403 ? CURES.forbidden : CURES.notUpgraded);
      socket.terminate();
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
