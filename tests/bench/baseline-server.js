// Echoes each message. At /broadcast it sends it to every other client, and at /dev/videoN it first runs one G_PARM.
import { openSync } from "node:fs";
import { WebSocketServer } from "ws";

/** On a thread, as the agent does, and with nothing else of the agent. */
async function ioctlOn(path) {
  const { LinuxFile } = await import("#built/agent/kernel/linux/linux-file");
  const { ThreadPool } = await import("#built/agent/threads/pool");
  const pool = new ThreadPool(new URL("../../dist/agent/kernel/linux/worker.js", import.meta.url));
  const file = new LinuxFile(pool, openSync(path, "r+"), console.error);
  const capture = new Uint8Array(204).fill(1, 0, 1);
  const getParm = () => file.ioctl(0xc0cc5615, capture, [], true);
  const { errno } = await getParm();
  if (errno) throw new Error(`G_PARM on ${path} failed with ${errno}.`);
  return getParm;
}

const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }, () => process.send(server.address().port));
server.on("connection", async (socket, { url }) => {
  let ioctl;
  if (url.startsWith("/dev/video")) {
    socket.pause();
    ioctl = await ioctlOn(url);
    socket.resume();
  }
  socket.on("message", (message) => {
    if (ioctl) ioctl().then(() => socket.send(message));
    else if (url !== "/broadcast") socket.send(message);
    else for (const other of server.clients) if (other !== socket) other.send(message);
  });
});
