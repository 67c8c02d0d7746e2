import { once } from "node:events";
import { createServer } from "node:http";
import { createConnection } from "node:net";

/** Makes this many, in batches that the listening socket's queue can take. */
export async function crowd(count, make) {
  const made = [];
  while (made.length < count)
    made.push(...(await Promise.all(Array.from({ length: Math.min(128, count - made.length) }, make))));
  return made;
}

export const get = (path, headers = "") => `GET ${path} HTTP/1.1\r\nhost: 127.0.0.1\r\n${headers}\r\n`;

export const WEBSOCKET = get(
  "/",
  `connection: upgrade\r\nupgrade: websocket\r\nsec-websocket-version: 13\r\nsec-websocket-key: ${"A".repeat(22)}==\r\n`,
);

/** The start of a binary message, in masked frames of one byte each. */
export const tinyFragments = (count) =>
  Buffer.from(`\x02\x81\0\0\0\0a${"\0\x81\0\0\0\0a".repeat(count - 1)}`, "latin1");

/** A loopback connection that sends this, and reads nothing until it is told to. */
export async function sending(t, port, text = "") {
  const socket = createConnection(Number(port), "127.0.0.1").on("error", () => {});
  t.after(() => socket.destroy());
  await once(socket, "connect");
  socket.write(text);
  return Object.assign(socket, {
    text: "",
    listen() {
      return socket.setEncoding("latin1").on("data", (chunk) => Object.assign(socket, { text: socket.text + chunk }));
    },
  });
}

export async function httpServer(t, listener?) {
  const server = createServer(listener);
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  const { port } = server.address();
  return Object.assign(server, { port, url: `http://127.0.0.1:${port}` });
}
