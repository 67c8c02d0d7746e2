// The package and its hardened unit, on a Debian 12 that has booted systemd. Each test goes on from the last.
import { readFileSync } from "node:fs";
import { connect } from "#built/client/index";
import { shellQuote } from "../kernel/lab/boards.ts";
import { attempt, DESK, exec, plug, v4l2ctl, vm } from "../kernel/lab/lab.ts";
import { assertColours, bars, barsIn } from "../support/bars.ts";
import { assert, sleep, suite, until } from "../support/suite.ts";

process.env.LAB_BOARD = "debian";

const SETTINGS = "/etc/default/v4l2-agent";
const TOKEN_FILE = "/var/lib/v4l2-remote/token";
const install = (version) => exec(`apt-get install -y /opt/v4l2-remote_${version}_amd64.deb`);
const property = (name) => exec(`systemctl show v4l2-agent --value -p ${name}`);
const eventually = (check) => until(() => sleep(500).then(check), 120);
const serving = () => eventually(() => exec("ls /run/v4l2-remote/*.json"));
const asNobody = (command) => attempt(`setpriv --reuid=nobody --regid=nogroup --clear-groups ${command}`);

let webcam: Awaited<ReturnType<typeof plug>>;
let token: string;

const isRestored = async () =>
  /15\.000.*brightness: 60/s.test((await v4l2ctl(webcam.path, "-P")) + (await v4l2ctl(webcam.path, "-C brightness")));

async function assertRestoredAfter(action) {
  await v4l2ctl(webcam.path, "-p 30 -c brightness=128");
  await action();
  await eventually(isRestored);
  assert.equal(await exec(`cat ${TOKEN_FILE}`), token);
}

suite("the service", (test) => {
  test("one command leaves it running on loopback, and says what to do next", async () => {
    await vm();
    await eventually(async () => /running|degraded/.test((await attempt("systemctl is-system-running")).output));
    webcam = await plug({ after() {} }, DESK);
    assert.match(await install(1), /sudo v4l2-agent --print-link.*--host 0\.0\.0\.0 in \/etc\/default\/v4l2-agent/s);
    await serving();
    token = await exec(`cat ${TOKEN_FILE}`);
    assert.equal(await exec("v4l2-agent --print-link"), `http://127.0.0.1:8740/#token=${token}`);
    assert.match(
      await exec("node --version; systemctl is-enabled v4l2-agent; cat /proc/net/tcp"),
      /^v18\..*\nenabled\n.*0100007F:2224 00000000:0000 0A/s,
    );
    assert.match(await exec(`cat /proc/${await property("MainPID")}/status`), /Uid:\s+6\d{4}\s.*Seccomp:\s+2/s);
    assert.ok(!(await exec("journalctl -u v4l2-agent")).includes(token));
  });

  test("root's commands find its token, and another user is told how", async () => {
    await exec(`v4l2-remote -d ${webcam.path} -p 15 -c brightness=60 --save-profile bench --default-profile bench`);
    assert.ok(await isRestored());
    for (const command of ["v4l2-agent --print-link", "v4l2-remote --list-devices"]) {
      const { status, output } = await asNobody(command);
      assert.deepEqual([status, /sudo v4l2-agent --print-link$/.test(output)], [1, true], output);
    }
  });

  test("the default profile is restored after a replug, a restart and an upgrade", async (t) => {
    const [port] = (await vm()).ports;
    await assertRestoredAfter(() => webcam.replug());
    await exec(`echo 'V4L2_AGENT_FLAGS=--host 0.0.0.0 --port ${port}' >>${SETTINGS}; systemctl stop v4l2-agent`);
    assert.equal(await property("Result"), "success");
    const link = `http://10.0.2.15:${port}/#token=${token}`;
    assert.equal(await exec("v4l2-agent --print-link 2>/dev/null"), link);
    await assertRestoredAfter(() => exec("systemctl start v4l2-agent"));
    await assertRestoredAfter(() => install(2));
    await serving();

    const host = await connect(`127.0.0.1:${port}`, { token, timeout: 120_000 });
    t.after(() => host.close());
    const camera = await host.open(webcam.path);
    await camera.setControl("brightness", 128);
    assertColours(await barsIn(await camera.snapshot({ skip: 1 })), bars());
  });

  test("removing keeps what is stored, and so does installing over a service that was set up by hand", async () => {
    await exec("dpkg --remove v4l2-remote");
    assert.deepEqual([await property("ActiveState"), await exec(`cat ${TOKEN_FILE}`)], ["inactive", token]);
    await exec("cp -a /var/lib/private/v4l2-remote /opt/state; dpkg --purge v4l2-remote");
    assert.equal(
      await exec("find /etc /var/lib /usr/bin /usr/lib -maxdepth 4 -name 'v4l2-agent*' -o -name v4l2-remote"),
      "",
    );

    await exec(`
      dpkg-deb -x /opt/v4l2-remote_1_amd64.deb /opt/npm
      ln -s /opt/npm/usr/bin/v4l2-agent /usr/local/bin/
      mv /opt/state /var/lib/private/v4l2-remote
      printf %s ${shellQuote(readFileSync("tests/service/first-release.service", "utf8"))} >/etc/systemd/system/v4l2-agent.service
      echo 'V4L2_AGENT_FLAGS=--port 8741' >${SETTINGS}
      systemctl daemon-reload && systemctl enable --now v4l2-agent`);
    await eventually(async () => /:2225 /.test(await exec("cat /proc/net/tcp")));
    await assertRestoredAfter(async () => assert.match(await install(2), /npm uninstall/));
    await serving();
    assert.match(
      await exec(`tr '\\0' ' ' </proc/${await property("MainPID")}/cmdline`),
      /^node \/usr\/bin\/v4l2-agent .* --port 8741/,
    );
    assert.equal(
      await exec("readlink -e /etc/systemd/system/multi-user.target.wants/v4l2-agent.service"),
      "/usr/lib/systemd/system/v4l2-agent.service",
    );
  });
}, 600);
