import { once } from "node:events";
import { connect, createServer } from "node:net";

/** A loopback TCP relay that can delay and cut the link, and hold back what its clients send. */
export async function relay(t, port, delayMs = 0) {
  const sockets = new Set();
  const clients = [];
  const link = {
    turns: 0,
    refusing: false,
    cut: () => [...sockets].map((socket) => socket.destroy()),
    hold: (isHeld) => clients.map((socket) => (isHeld ? socket.pause() : socket.resume())),
  };
  const server = createServer((near) => {
    if (link.refusing) return near.destroy();
    const far = connect(port, "127.0.0.1");
    clients.push(near);
    let lastFrom = far;
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      from.on("error", () => {}).on("close", () => setTimeout(() => to.destroy(), delayMs));
      from.on("data", (chunk) => {
        // A round trip starts whenever the client speaks after the agent has.
        if (from === near && lastFrom === far) link.turns++;
        lastFrom = from;
        if (delayMs) setTimeout(() => to.write(chunk), delayMs);
        else to.write(chunk);
      });
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    link.cut();
    server.close();
  });
  return Object.assign(link, { url: `ws://127.0.0.1:${server.address().port}/` });
}
