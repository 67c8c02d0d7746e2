// The hardened unit must still let the agent read /proc and use inotify. This board has no ustreamer.
import { attempt, exec, v4l2ctl, vm } from "../kernel/lab/lab.ts";
import { loggedWebcam } from "../kernel/lab/traffic.ts";
import { assert, sleep, suite, until } from "../support/suite.ts";

process.env.LAB_BOARD = "debian";

const eventually = (check) => until(() => sleep(500).then(check), 120);

suite("the service beside another user's streamer", (test) => {
  test("it names the streamer, and writes the default profile's controls again when that starts", async (t) => {
    await vm();
    await eventually(async () => /running|degraded/.test((await attempt("systemctl is-system-running")).output));
    const webcam = await loggedWebcam(t, { forgetsOnStream: true });
    t.after(() => attempt("systemctl stop cam; dpkg --purge v4l2-remote"));
    await exec("dpkg -i /opt/v4l2-remote_2_amd64.deb");
    await eventually(() => exec("ls /run/v4l2-remote/*.json"));
    const remote = `v4l2-remote -d ${webcam.path}`;
    await exec(`${remote} -c brightness=60 --save-profile bench --default-profile bench`);
    const agentPid = await exec("systemctl show v4l2-agent --value -p MainPID");
    await eventually(async () => !(await exec(`ls -l /proc/${agentPid}/fd; true`)).includes(webcam.path));

    const link = await exec(`find -L /dev/v4l/by-id -samefile ${webcam.path}`);
    await webcam.writes();
    await exec(`systemd-run -u cam -p User=daemon -p SupplementaryGroups=video v4l2-ctl -d ${link} --stream-mmap`);
    const writes = [];
    await eventually(async () => {
      writes.push(...(await webcam.writes()));
      return /start.*brightness 60/.test(writes.join());
    });
    const pid = await exec("systemctl show cam --value -p MainPID");
    assert.doesNotMatch(await v4l2ctl(webcam.path, "-P"), /15\.000/);
    assert.match((await attempt(`${remote} -p 15`)).output, new RegExp(`probably v4l2-ctl \\(pid ${pid}\\)`));
  });
}, 600);
