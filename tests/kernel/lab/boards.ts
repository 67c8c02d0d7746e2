// The machines that the lab can be. LAB_BOARD picks one.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { buildDeb } from "../../support/deb.ts";
import { which } from "../../support/tools.ts";
import { cached } from "./cache.ts";
import { imageWithPi5, imageWithSensors, kernelImage, PICK_MODULES } from "./image.ts";

/** An apt for the architecture $1, with lists of its own and nothing installed, so that the host's stays as it is. */
const OTHER_APT = `
  mkdir -p apt/lists/partial; : >apt/status
  cat >apt/conf <<END
#clear APT::Architectures; #clear APT::Update::Post-Invoke; #clear APT::Update::Post-Invoke-Success;
APT::Architecture "$1"; APT::Architectures { "$1"; }; APT::Install-Recommends "false"; APT::Sandbox::User "$(id -un)";
Dir::State "$PWD/apt"; Dir::State::status "$PWD/apt/status"; Dir::Cache "$PWD/apt";
END
  apt-get -c apt/conf -qq update
  unpack() { apt-get -c apt/conf download "\${@:2}"; for deb in ./*.deb; do dpkg-deb -x "$deb" "$1"; done; }
`;

const ARM_KERNEL = `${OTHER_APT}${PICK_MODULES}
  package=$(apt-cache -c apt/conf depends "$2" | awk '/Depends: linux-image/ && !done++ {print $2}')
  release=\${package#linux-image-}
  unpack tree "$package" busybox-static
  pick_modules virtio_mmio virtio_console
  cp tree/bin/busybox image/
`;

/** Unpacked, since no ARM script can run here. Node is Debian's own. */
const ARM_ROOT = `${OTHER_APT}
  unpack image $(apt-get -c apt/conf --simulate install bash dash coreutils grep sed perl-base util-linux v4l-utils nodejs | awk '$1 == "Inst" {print $2}')
  mkdir -p image/{proc,sys,dev,run,tmp}
  echo 'root:x:0:0::/run:/bin/bash' >image/etc/passwd
`;

/** A whole Debian 12 with its own Node, from the archive and through any proxy that the host uses. */
const DEBIAN_ROOT = `
  archive=$(apt-get download --print-uris systemd-sysv | sed "s/^'//; s#/pool/.*##; s#-security\\$##")
  apt-config dump Acquire >apt.conf
  mmdebstrap --quiet --variant=apt --aptopt=apt.conf --include=systemd-sysv,udev,dbus,nodejs,v4l-utils,ustreamer bookworm image "deb $archive bookworm main"
`;

const pc = (cpu, ...kernelOptions) => ({
  // Without tsc=reliable the clock is an emulated device, and reading it costs as much as an ioctl.
  commandLine: ["console=ttyS0", "tsc=reliable", ...kernelOptions].join(" "),
  qemu: ["qemu-system-x86_64", "-cpu", cpu, "-serial", "chardev:commands"],
  bus: "pci",
  busybox: () => which("busybox"),
  image: kernelImage,
});

/** Programs start sooner on a plain processor and at fixed addresses, where QEMU can reuse what it has translated. */
const PC = pc("Westmere", "norandmaps");

const INSTALLED = {
  node: "node",
  agent: "v4l2-agent",
  environment: "export PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/run",
};

/** The cores are those of a Pi 4 and of a Pi 2. The agent is the one from the Debian package. */
function arm(kernelArch, arch) {
  const [qemu, cpu, kernel] =
    kernelArch === "arm64"
      ? ["qemu-system-aarch64", "cortex-a72", "linux-image-arm64"]
      : ["qemu-system-arm", "cortex-a7", "linux-image-armmp-lpae"];
  const image = () => cached(kernel, ARM_KERNEL, kernelArch, kernel);
  return {
    ...INSTALLED,
    commandLine: "console=ttyAMA0",
    qemu: [
      qemu,
      ..."-M virt,highmem=off -device virtio-serial-device -device virtserialport,chardev=commands -cpu".split(" "),
      cpu,
    ],
    bus: "device",
    busybox: () => join(image(), "busybox"),
    image,
    root: () => cached(`root-${arch}`, ARM_ROOT, arch),
    addFiles: (folder) => execFileSync("dpkg-deb", ["-x", buildDeb(arch, join(folder, "..")), folder]),
  };
}

export const shellQuote = (word) => `'${String(word).replaceAll("'", "'\\''")}'`;

/** It sees this machine's files, and so runs this Node and this build. */
const THIS_MACHINE = {
  ...PC,
  root: () => "/",
  node: process.execPath,
  agent: `${process.execPath} dist/agent/main.js`,
  environment: `export PATH=${shellQuote(process.env.PATH)} HOME=/run; cd ${shellQuote(process.cwd())}`,
};

const BOARDS = {
  pc: THIS_MACHINE,
  /** Baselines such as ustreamer keep their vector instructions here. */
  benchmark: { ...THIS_MACHINE, ...pc("max") },
  /** Its further modules are in /run, not yet loaded. */
  sensors: { ...THIS_MACHINE, image: imageWithSensors },
  /** Linux 6.12. The receivers of a Raspberry Pi 5 and of an IPU6 are in /run, not yet loaded. */
  pi5: { ...THIS_MACHINE, image: imageWithPi5 },
  /** It boots systemd, and has two versions of the package in /opt, not yet installed. */
  debian: {
    ...PC,
    ...INSTALLED,
    commandLine: `${PC.commandLine} lab_init=/sbin/init`,
    root: () => cached("debian", DEBIAN_ROOT),
    addFiles(folder) {
      for (const version of ["1", "2"]) buildDeb("amd64", join(folder, "opt"), version);
    },
  },
  arm64: arm("arm64", "arm64"),
  armhf: arm("armhf", "armhf"),
  "armhf-on-arm64": arm("arm64", "armhf"),
};

export function board(name = process.env.LAB_BOARD ?? "pc") {
  if (!BOARDS[name]) throw new Error(`There is no board ${name}. The boards are ${Object.keys(BOARDS).join(", ")}.`);
  return BOARDS[name];
}
