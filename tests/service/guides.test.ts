// Follows the guides for a Raspberry Pi and for profiles, with the package and systemd. The second goes on from the first.
import { shellQuote } from "../kernel/lab/boards.ts";
import { attempt, DESK, exec, plug, v4l2ctl } from "../kernel/lab/lab.ts";
import { assertShown, blocksOf, stepsOf } from "../support/docs.ts";
import { sleep, suite, until } from "../support/suite.ts";

process.env.LAB_BOARD = "debian";

const eventually = (check) => until(() => sleep(500).then(check), 120);
const cleanups = [];
let path: string;

/** The guest has root, the package for a PC, and another number for its camera. */
const local = (text) =>
  text
    .replace(/(?<=^|\| )sudo /g, "")
    .replace(/\/tmp\/.*\.deb/, "/opt/v4l2-remote_2_amd64.deb")
    .replaceAll("/dev/video0", path)
    .replace("arm64", "amd64")
    .replace("192.0.2.7", "10.0.2.15");

suite("the guides", (test) => {
  test("a Raspberry Pi", async () => {
    await eventually(async () => /running|degraded/.test((await attempt("systemctl is-system-running")).output));
    ({ path } = await plug({ after: (cleanup) => cleanups.push(cleanup) }, { ...DESK, serial: "GUIDE" }));
    for (const { who, command, shown } of stepsOf("docs/guides/raspberry-pi.md")) {
      // The deb tier builds the package, and the guest has no mirror.
      if (who !== "pi" || command.endsWith("apt update")) continue;
      // apt runs dpkg on a terminal, which adds carriage returns.
      const output = (await exec(local(command))).replaceAll("\r", "");
      assertShown(output.replace(/token=\w+/, "token=TOKEN"), local(shown));
      if (/install|restart/.test(command)) await eventually(() => exec("ls /run/v4l2-remote/*.json"));
    }
  });

  test("day and night", async (t) => {
    const page = "docs/guides/profiles.md";
    const [script, enable] = blocksOf(page, "sh");
    const [service, timer] = blocksOf(page, "ini");
    t.after(async () => {
      await exec("systemctl disable --now camera-profile.timer; systemctl stop camera-profile; dpkg -P v4l2-remote");
      await exec(`date -s @${Math.round(Date.now() / 1000)}`);
      for (const cleanup of cleanups) await cleanup();
    });
    for (const { command } of stepsOf(page).slice(0, 2)) await exec(local(command));
    for (const [file, text] of Object.entries({
      "/usr/local/bin/camera-profile": local(script),
      "/etc/systemd/system/camera-profile.service": service,
      "/etc/systemd/system/camera-profile.timer": timer,
    }))
      await exec(`printf %s ${shellQuote(text)} >${file}`);
    const becomes = (value) => eventually(async () => (await v4l2ctl(path, "-C brightness")).endsWith(`: ${value}`));
    await exec(`chmod +x /usr/local/bin/camera-profile; date -s 12:00; ${local(enable)}`);
    await becomes(128);
    await eventually(async () => (await attempt("systemctl is-active camera-profile")).output.trim() === "inactive");
    await exec("date -s 23:00");
    await becomes(180);
  });
}, 600);
