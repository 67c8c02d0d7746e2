// What reaches a driver, from the kernel's log, and what reaches a webcam, from its own.
import { basename } from "node:path";
import { DESK, exec, plug } from "./lab.ts";

/** The names of the ioctls that a node gets while `action` runs. */
export async function ioctlsDuring(path, action) {
  const debug = `/sys/class/video4linux/${basename(path)}/dev_debug`;
  await exec(`dmesg -C; echo 1 >${debug}`);
  try {
    await action();
  } finally {
    await exec(`echo 0 >${debug}`);
  }
  return [...(await exec("dmesg")).matchAll(new RegExp(`${basename(path)}: VIDIOC_(\\w+)`, "g"))].map(
    ([, name]) => name,
  );
}

let serial = 0;

/** A desk webcam with these quirks. Its `writes()` are those since the last call, such as "panTilt 3600 0". */
export async function loggedWebcam(t, quirks) {
  const log = `/run/usb-${++serial}.log`;
  const webcam = await plug(t, { ...DESK, serial: `LOGGED${serial}`, log, ...quirks });
  async function timedWrites() {
    const lines = (await exec(`touch ${log}; mv ${log} ${log}.read; cat ${log}.read`)).split("\n").filter(Boolean);
    return lines.map((line) => line.split(/ (.*)/)).map(([ms, write]) => ({ ms: Number(ms), write }));
  }
  // Linux 6.12 tries the power line's values when it meets a camera.
  await timedWrites();
  return Object.assign(webcam, { timedWrites, writes: async () => (await timedWrites()).map(({ write }) => write) });
}
