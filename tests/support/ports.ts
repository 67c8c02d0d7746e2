import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";

/** Below the ports that Linux, macOS and Windows hand out by themselves, and above those that browsers refuse. */
const [LOWEST, END] = [20_000, 32_768];

const listens = (socket) =>
  once(socket, "listening").then(
    () => true,
    (error) => (error.code === "EADDRINUSE" ? false : Promise.reject(error)),
  );

/** Whether the TCP port is free and now ours. The UDP port of its number is the lock, which other processes see too. */
async function reserve(port) {
  const lock = createSocket("udp4").bind(port, "127.0.0.1").unref();
  if (await listens(lock)) {
    const probe = createServer().listen(port, "127.0.0.1");
    if (await listens(probe)) return once(probe.close(), "close").then(() => true);
  }
  lock.close();
  return false;
}

/** Ports for servers that start later, or twice. Until this process ends, no other test is given one of them. */
export async function reservedPorts(count, suits = (_) => true) {
  const ports = [];
  while (ports.length < count) {
    const port = randomInt(LOWEST, END);
    if (suits(port) && (await reserve(port))) ports.push(port);
  }
  return ports;
}
