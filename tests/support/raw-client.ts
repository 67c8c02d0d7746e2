// A client that shares no code with ours, written from docs/reference/protocol.md with a second msgpack library.
import { once } from "node:events";
import { decode, encode } from "@msgpack/msgpack";
import WebSocket from "ws";
import { until } from "./suite.ts";

export async function rawClient(t, url, token?, options = {}) {
  const socket = new WebSocket(url.replace("http", "ws"), options);
  t.after(() => socket.terminate());
  const messages = [];
  const waiting = new Map();
  socket.on("message", (data) => {
    // No extension is registered, so one in a reply would show in the comparisons.
    const message = decode(new Uint8Array(data), { useBigInt64: true });
    messages.push(message);
    waiting.get(message.id)?.(message);
  });
  const closed = new Promise((resolve) => socket.on("close", resolve));
  await once(socket, "open");
  socket.on("error", () => {});
  let id = 0;
  const client = {
    socket,
    messages,
    closed,
    /** Resolves to the whole reply. */
    request(method, params) {
      socket.send(encode({ id: ++id, method, params }, { ignoreUndefined: true }));
      return new Promise((resolve) => waiting.set(id, resolve));
    },
    open: async (device) => (await client.request("open", { device })).result.handle,
    farewell: async () => (await until(() => messages.find((message) => message.error))).error,
  };
  if (token) await client.request("hello", { version: 1, token });
  return client;
}
