// Node 20 has no WebSocket. package.json's "browser" field keeps this file, and ws, out of bundles.
import type { Socket } from "node:net";
import { WebSocket } from "ws";
import { V4l2Error } from "../protocol/errors.ts";
import { LIMITS } from "../protocol/limits.ts";
import type { Transport } from "../protocol/wire/transport.ts";
import { type Address, socketUrl } from "./address.ts";
import { type Failure, httpFailure, networkFailure } from "./dial-failures.ts";

/** A dead peer never agrees to close, and ws would keep the process alive for 30 s waiting. */
const CLOSE_WAIT_MS = 1000;

/** How long to wait for the response body, which tells the agent's own refusal from a proxy's. */
const BODY_WAIT_MS = 500;

export async function dialFromNode(address: Address, timeout: number): Promise<Transport> {
  const { url, login } = address;
  const socket = new WebSocket(socketUrl(address), {
    maxPayload: LIMITS.replyBytes,
    perMessageDeflate: false,
    handshakeTimeout: timeout,
    auth: login && `${login.user}:${login.password}`,
  });
  let stream: Socket | undefined;
  socket.on("upgrade", (response) => (stream = response.socket));
  await new Promise((resolve, reject) => {
    const fail = ([cause, cure]: Failure) =>
      reject(new V4l2Error("CONNECTION_FAILED", `Cannot connect to ${url}: ${cause}. ${cure}`));
    socket.on("open", resolve).on("error", (error) => fail(networkFailure(address, error)));
    socket.on("unexpected-response", (_, response) => {
      const { statusCode: status = 0, headers } = response;
      const conclude = (start: unknown = "") => {
        clearTimeout(timer);
        // The agent's own 401 comes from an embedder's login, and trying again would not cure it.
        if (status === 401 && String(start).startsWith("UNAUTHORIZED: "))
          reject(new V4l2Error("UNAUTHORIZED", `${url} needs a login on its site, or a token.`));
        fail(
          httpFailure(address, {
            status,
            location: headers.location,
            challenge: headers["www-authenticate"],
            body: String(start),
          }),
        );
        socket.terminate();
      };
      const timer = setTimeout(conclude, BODY_WAIT_MS);
      response
        .once("data", conclude)
        .once("end", conclude)
        .on("error", () => conclude());
    });
  });
  return {
    reportsProgress: true,
    send: (message) => socket.send(message),
    close() {
      socket.close();
      setTimeout(() => socket.terminate(), CLOSE_WAIT_MS).unref();
    },
    // Plain arrays, so that results are the same in Node and in browsers.
    receive(message, closed, progress) {
      if (progress) stream?.on("data", progress);
      socket
        .on("message", (data: Uint8Array) => message(new Uint8Array(data.buffer, data.byteOffset, data.length)))
        .on("close", closed);
    },
  };
}
