import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";

/** Below the ports that Linux, macOS and Windows hand out by themselves, and above those that browsers refuse. */
const [LOWEST, SPAN] = [20_000, 12_000];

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
  const [ports, first] = [[], randomInt(SPAN)];
  for (let step = 0; step < SPAN; step++) {
    const port = LOWEST + ((first + step) % SPAN);
    if (suits(port) && (await reserve(port)) && ports.push(port) === count) return ports;
  }
  throw new Error(`Fewer than ${count} suitable ports are free from ${LOWEST} to ${LOWEST + SPAN - 1}.`);
}
