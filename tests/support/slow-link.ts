// A camera whose frames have a real camera's size, and a slow link to watch it through.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { detailedJpeg } from "./detailed-frames.ts";
import { entriesOf } from "./motor-webcam.ts";
import { discreteSize, formatModes, webcam } from "./simulator.ts";

const BRIGHTNESS = 0x980900;
const PACKET_BYTES = 1448;
/** What a router holds before the sender has to wait. */
const ROUTER_BYTES = 64 << 10;

/** An MJPG webcam at 30 fps. Its picture is brighter while its brightness is above 128. */
export function detailedWebcam(width, height, mode = { width, height }) {
  const frames = [0, 60].map((brightness) => [1, 2].map((seed) => detailedJpeg(width, height, { brightness, seed })));
  const device = webcam({ modes: [formatModes("MJPG", [discreteSize(mode.width, mode.height, [30])])] });
  let [isBright, current] = [false, frames[0][0]];
  function open() {
    const driver = device.open();
    const { VIDIOC_QUERYBUF, VIDIOC_DQBUF, VIDIOC_S_EXT_CTRLS } = driver.ioctls;
    const ioctls = {
      ...driver.ioctls,
      VIDIOC_QUERYBUF: (...args) => ({ ...VIDIOC_QUERYBUF(...args), length: width * height }),
      VIDIOC_DQBUF(...args) {
        const buffer = VIDIOC_DQBUF(...args);
        current = frames[Number(isBright)][buffer.sequence % 2];
        return { ...buffer, bytesused: current.length };
      },
      VIDIOC_S_EXT_CTRLS(header, call) {
        // A sensor shows a new value two frames late.
        for (const [id, value] of entriesOf(header, call))
          if (id === BRIGHTNESS) setTimeout(() => (isBright = value > 128), 67);
        return VIDIOC_S_EXT_CTRLS(header, call);
      },
    };
    return { ...driver, ioctls, frames: { ...driver.frames, memoryAt: () => current } };
  }
  return { ...device, open, frames: frames.flat() };
}

/** Passes packets on one after another at the link's speed, each half a round trip later. */
function carry(from, to, link) {
  const waiting = [];
  let [freeAt, held, timer] = [0, 0, undefined];
  function pass() {
    while (waiting[0]?.dueAt <= performance.now()) {
      const { packet } = waiting.shift();
      if (packet) to.write(packet);
      else to.end();
      held -= packet?.length ?? 0;
      link.carriedBytes += packet?.length ?? 0;
    }
    if (held < ROUTER_BYTES + (link.bitsPerSecond * link.roundTripMs) / 16_000) from.resume();
    timer = waiting[0] && setTimeout(pass, waiting[0].dueAt - performance.now());
  }
  function queue(packet) {
    freeAt = Math.max(freeAt, performance.now()) + ((packet?.length ?? 0) * 8000) / link.bitsPerSecond;
    waiting.push({ packet, dueAt: freeAt + link.roundTripMs / 2 });
    held += packet?.length ?? 0;
  }
  from.on("error", () => to.destroy());
  from.on("end", () => {
    queue(undefined);
    if (!timer) pass();
  });
  from.on("data", (chunk) => {
    for (let at = 0; at < chunk.length; at += PACKET_BYTES) queue(chunk.subarray(at, at + PACKET_BYTES));
    from.pause();
    clearTimeout(timer);
    pass();
  });
}

/** A proxy on loopback. Its `bitsPerSecond` and `roundTripMs` can be changed while it runs. */
export async function slowLink(t, port, { bitsPerSecond = 1e6, roundTripMs = 150 } = {}) {
  const link = { bitsPerSecond, roundTripMs, carriedBytes: 0 };
  const sockets = [];
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    const far = connect({ port: Number(port), host: "127.0.0.1", allowHalfOpen: true, noDelay: true });
    sockets.push(near, far);
    carry(near, far, link);
    carry(far, near, link);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return Object.assign(link, { port: server.address().port, url: `http://127.0.0.1:${server.address().port}/` });
}
