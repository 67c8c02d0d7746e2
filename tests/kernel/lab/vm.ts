// A real Linux kernel with real V4L2 drivers, under QEMU. CONTRIBUTING.md says what it has.
import { execFileSync, spawn } from "node:child_process";
import {
  copyFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { reservedPorts } from "../../support/ports.ts";
import { which } from "../../support/tools.ts";
import { board } from "./boards.ts";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

function makeInitrd(run, image, { busybox, environment, addFiles }) {
  const boot = join(run, "boot");
  for (const folder of ["bin", "proc", "sys", "dev", "host", "scratch", "guest", "files"])
    mkdirSync(join(boot, folder), { recursive: true });
  copyFileSync(busybox(), join(boot, "bin/busybox"));
  cpSync(join(image, "modules"), join(boot, "modules"), { recursive: true });
  for (const name of readdirSync(image)) if (name.endsWith(".ko")) copyFileSync(join(image, name), join(boot, name));
  writeFileSync(join(boot, "init"), readFileSync(here("init.sh")), { mode: 0o755 });
  writeFileSync(join(boot, "environment"), environment);
  addFiles?.(join(boot, "files"));
  buildSync({
    entryPoints: [here("webcam/main.ts")],
    outfile: join(boot, "webcam.mjs"),
    bundle: true,
    platform: "node",
    format: "esm",
  });
  execFileSync("sh", ["-c", "find . | cpio --quiet -o -H newc >../initrd"], { cwd: boot });
  return join(run, "initrd");
}

/**
 * Boots the lab, which ends with this process. Each of `ports` leads from 127.0.0.1 to the same port of the guest.
 * In the guest, `outbound.address` leads to `outbound.port` of 127.0.0.1; nothing else leads out.
 */
export async function boot() {
  const machine = board();
  const [image, [program, ...devices]] = [machine.image(), machine.qemu];
  const run = mkdtempSync(join(tmpdir(), "v4l2-remote-lab-"));
  const [outboundPort, ...ports] = await reservedPorts(7);
  const forwards = ports.map((port) => `,hostfwd=tcp:127.0.0.1:${port}-:${port}`).join("");
  const outward = `,guestfwd=tcp:10.0.2.100:${outboundPort}-cmd:${which("busybox")} nc 127.0.0.1 ${outboundPort}`;
  const qemu = spawn(
    program,
    [
      // One core: QEMU patches a jump byte by byte, so a second core could take it half written, and V8 would crash.
      ..."-accel tcg -smp 1 -m 2048 -nodefaults -display none -no-reboot".split(" "),
      ...["-kernel", join(image, "vmlinuz"), "-initrd", makeInitrd(run, image, machine)],
      ...["-append", `${machine.commandLine} quiet panic=-1 mitigations=off print-fatal-signals=1`],
      ...["-serial", `file:${join(run, "console")}`, "-chardev", "stdio,id=commands", ...devices],
      ...["-fsdev", `local,id=root,path=${machine.root()},security_model=none,readonly=on,multidevs=remap`],
      ...["-device", `virtio-9p-${machine.bus},fsdev=root,mount_tag=root`],
      ...["-netdev", `user,id=net,restrict=on${forwards}${outward}`, "-device", `virtio-net-${machine.bus},netdev=net`],
    ],
    { stdio: ["pipe", "pipe", "inherit"] },
  );
  process.on("exit", () => {
    qemu.kill("SIGKILL");
    rmSync(run, { recursive: true, force: true });
  });
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

  const waiting = [];
  let unread = "";
  const reply = () => new Promise((resolve, reject) => waiting.push({ resolve, reject }));
  qemu.stdout.setEncoding("utf8").on("data", (text) => {
    const replies = (unread + text).split("\0");
    unread = replies.pop();
    for (const [status, output] of replies.map((each) => each.split(/ (.*)/s)))
      waiting.shift().resolve({ status: Number(status), output });
  });
  qemu.on("exit", () => {
    const lastWords = readFileSync(join(run, "console"), "utf8").slice(-2000);
    for (const { reject } of waiting.splice(0)) reject(new Error(`The lab stopped:\n${lastWords}`));
  });
  await reply();
  for (const handle of [qemu, qemu.stdin, qemu.stdout]) handle.unref();

  let previous = Promise.resolve();
  /** Runs a shell command in the guest, after those before it. Resolves to its status and output. */
  function attempt(command) {
    const result = previous.then(() => {
      qemu.stdout.ref();
      qemu.stdin.write(`${command}\0`);
      return reply().finally(() => qemu.stdout.unref());
    });
    previous = result.catch(() => {});
    return result;
  }

  async function exec(command) {
    const { status, output } = await attempt(command);
    if (status !== 0) throw new Error(`${command} exited with ${status}: ${output}`);
    return output;
  }

  return { attempt, exec, ports, outbound: { address: `10.0.2.100:${outboundPort}`, port: outboundPort } };
}
