import { spawnSync } from "node:child_process";
import { chromiumPath, which } from "./tools.ts";

/** Takes the commands that a tier needs, each with the Debian packages that bring it. */
const needs = (tools) => () => {
  const isPresent = (command) => (command === "chromium" ? chromiumPath() : which(command));
  const missing = Object.entries(tools).flatMap(([command, packages]) => (isPresent(command) ? [] : packages));
  return missing.length ? `To run it: sudo apt install ${[...new Set(missing)].join(" ")}` : undefined;
};

const labTools = needs({
  "qemu-system-x86_64": "qemu-system-x86",
  busybox: "busybox-static",
  "v4l2-ctl": "v4l-utils",
  cpio: "cpio",
  make: "make",
  gcc: "gcc",
  depmod: "kmod",
  xzcat: "xz-utils",
  chromium: "chromium",
  curl: "curl",
  ffmpeg: "ffmpeg",
  ustreamer: "ustreamer",
  motion: "motion",
  python3: "python3",
  "gst-launch-1.0": "gstreamer1.0-tools gstreamer1.0-plugins-good",
  nginx: "nginx-light",
  "nats-server": "nats-server",
});

/** The guest runs this machine's own programs under Debian's amd64 kernel. */
export function labLack() {
  const hasKernel = process.arch === "x64" && spawnSync("apt-cache", ["show", "linux-image-amd64"]).status === 0;
  return labTools() ?? (hasKernel ? undefined : "It needs Debian on x86-64, with package lists: sudo apt update");
}

/**
 * For each folder of tests: what it lacks on this machine, if anything. The longest come first, so that lanes end
 * together.
 */
export const TIERS = {
  browser: needs({ chromium: "chromium", nginx: "nginx-light", zbarimg: "zbar-tools" }),
  agent: needs({}),
  faults: needs({}),
  install: needs({ git: "git", openssl: "openssl", "systemd-analyze": "systemd", chromium: "chromium" }),
  nats: needs({ "nats-server": "nats-server", chromium: "chromium", openssl: "openssl" }),
  cli: needs({
    "edid-decode": "edid-decode",
    "v4l2-ctl": "v4l-utils",
    curl: "curl",
    python3: "python3",
    nginx: "nginx-light",
  }),
  deb: needs({ lintian: "lintian", zbarimg: "zbar-tools", script: "bsdutils" }),
  pictures: needs({ ffmpeg: "ffmpeg", curl: "curl", djpeg: "libjpeg-turbo-progs" }),
  firefox: needs({ "firefox-esr": "firefox-esr" }),
  client: needs({}),
  "codec-as": needs({}),
  protocol: needs({}),
  layout: needs({
    "x86_64-linux-gnu-gcc": "gcc libc6-dev",
    "aarch64-linux-gnu-gcc": "gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
    "arm-linux-gnueabihf-gcc": "gcc-arm-linux-gnueabihf libc6-dev-armhf-cross",
    "i686-linux-gnu-gcc": "gcc-i686-linux-gnu libc6-dev-i386-cross",
  }),
  kernel: labLack,
  service: () =>
    labLack() ??
    needs({ mmdebstrap: "mmdebstrap" })() ??
    (process.getuid() === 0 ? undefined : "It needs root, to make a Debian root."),
  arm: () => labLack() ?? needs({ "qemu-system-aarch64": "qemu-system-arm" })(),
  sensors: () => labLack() ?? needs({ cam: "libcamera-tools libcamera-ipa" })(),
  pi5: labLack,
};
