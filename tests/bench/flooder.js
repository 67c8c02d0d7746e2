// Floods an agent on loopback, and ignores its refusals. The arguments are the port, the kind of flood, and a token.
import { connect } from "node:net";
import { encode } from "@msgpack/msgpack";

const [port, kind, token] = process.argv.slice(2);
setTimeout(() => process.exit(), 30_000);

const get = (path, headers = "") => `GET ${path} HTTP/1.1\r\nhost: 127.0.0.1\r\n${headers}\r\n`;
const UPGRADE = `connection: upgrade\r\nupgrade: websocket\r\nsec-websocket-version: 13\r\nsec-websocket-key: ${"A".repeat(22)}==\r\n`;

function frame(method, params) {
  const bytes = encode({ id: 1, method, params });
  return Buffer.concat([Buffer.of(0x82, 0x80 | bytes.length, 0, 0, 0, 0), bytes]);
}

/** Sends `first` on a connection, and on another whenever that closes. */
function keepConnected(first, onAnswer) {
  const socket = connect(Number(port), "127.0.0.1").on("error", () => {});
  socket.on("close", () => keepConnected(first, onAnswer)).write(first);
  let answers = 0;
  socket.on("data", () => onAnswer(socket, answers++));
}

function calls() {
  const batch = Buffer.concat(Array(1000).fill(frame("ping", {})));
  keepConnected(get("/", UPGRADE), (socket, answers) => {
    if (answers > 0) return;
    socket.write(frame("hello", { version: 1, token }));
    const send = () => socket.write(batch, (error) => error || setImmediate(send));
    send();
  });
}

function requests(path) {
  for (let count = 0; count < 64; count++) keepConnected(get(path), (socket) => socket.write(get(path)));
}

function connections() {
  for (let count = 0; count < 64; count++) keepConnected(get("/", UPGRADE), (socket) => socket.resetAndDestroy());
}

const FLOODS = {
  calls,
  "HTTP requests": () => requests(`/devices?token=${token}`),
  "HTTP requests without a token": () => requests("/healthz"),
  "new connections": connections,
};
FLOODS[kind]();
