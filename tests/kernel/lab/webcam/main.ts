// Runs in the guest: plugs a USB webcam into its kernel for as long as this process lives, so that uvcvideo drives it.
// It prints the video node each time that appears. SIGUSR2 replugs it, SIGSTOP hangs it.
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Camera } from "./camera.ts";
import { serve } from "./usbip.ts";

const VHCI = "/sys/devices/platform/vhci_hcd.0";
const FREE = "004";
const HIGH_SPEED = 3;

const profile = JSON.parse(process.argv[2]);
const portRows = () =>
  readFileSync(`${VHCI}/status`, "utf8")
    .split("\n")
    .map((row) => row.trim().split(/\s+/))
    .filter(([hub]) => hub === "hs");

async function eventually(attempt) {
  for (let tries = 0; ; tries++) {
    try {
      return attempt();
    } catch (error) {
      if (tries > 1200) throw error;
      await sleep(50);
    }
  }
}

function videoNode(port) {
  const busId = portRows()[port].at(-1);
  const folder = `/sys/bus/usb/devices/${busId}:1.0/video4linux`;
  const nodes = readdirSync(folder);
  if (nodes.length < 2) throw new Error("The metadata node is not there yet.");
  return `/dev/${nodes.find((name) => readFileSync(`${folder}/${name}/index`, "utf8").trim() === "0")}`;
}

async function plug() {
  const server = createServer({ pauseOnConnect: true }).listen(`\0webcam-${process.pid}`);
  const link = connect(`\0webcam-${process.pid}`);
  const [kernelEnd] = await once(server, "connection");
  server.close();
  serve(link, new Camera(profile));
  // Another webcam may take the free port first.
  const port = await eventually(() => {
    const free = profile.port ?? portRows().findIndex((row) => row[2] === FREE);
    writeFileSync(`${VHCI}/attach`, `${free} ${kernelEnd._handle.fd} 1 ${HIGH_SPEED}`);
    return free;
  });
  kernelEnd.destroy();
  console.log(await eventually(() => videoNode(port)));
  return link;
}

let current = plug();
process.on("SIGUSR2", () => {
  current = current.then(async (link) => {
    await once(link.destroy(), "close");
    await sleep(profile.awayMs ?? 500);
    return plug();
  });
});
