// The packaged hook for systemd, between the hardened service and the real ustreamer. Each test goes on from the last.
import { shellQuote } from "../kernel/lab/boards.ts";
import { attempt, DESK, exec, plug, v4l2ctl } from "../kernel/lab/lab.ts";
import { assert, sleep, suite, until } from "../support/suite.ts";

process.env.LAB_BOARD = "debian";

const DEVICE = "/dev/v4l/by-id/streamed";
const FILE = "/etc/default/ustreamer";
const REQUEST = "/run/v4l2-remote/restart-request";
const UNIT = `[Service]
EnvironmentFile=${FILE}
ExecStartPre=/usr/bin/test $HEIGHT != 1080
ExecStart=/usr/bin/ustreamer -d ${DEVICE} -m $FORMAT -r \${WIDTH}x\${HEIGHT} -f $FRAMERATE
DynamicUser=yes
SupplementaryGroups=video
`;
const settings = (format, width, height, rate) =>
  `# WIDTH=1\nPORT=8080\nFORMAT=${format}\nWIDTH=${width}\nHEIGHT=${height}\nOPTIONS=\nFRAMERATE=${rate}`;
const HD = settings("MJPEG", 1280, 720, 30);

const eventually = (check) => until(() => sleep(500).then(check), 120);
const write = (path, text) => exec(`printf %s ${shellQuote(text)} >${path}`);
const change = (size, rate) => attempt(`v4l2-remote -d ${DEVICE} -v ${size},pixelformat=MJPG -p ${rate}`);
const isStreaming = () => exec("journalctl -u ustreamer | grep Capturing");

async function assertHd() {
  assert.match(await v4l2ctl(DEVICE, "-V -P"), /1280\/720.*'MJPG'.*30\.000/s);
  assert.deepEqual([await exec(`cat ${FILE}`), await exec("systemctl is-active ustreamer")], [HD, "active"]);
}

suite("the hook for systemd", (test) => {
  test("the service changes ustreamer's mode, and only those lines of its file", async () => {
    await eventually(async () => /running|degraded/.test((await attempt("systemctl is-system-running")).output));
    const { path } = await plug({ after() {} }, { ...DESK, serial: "STREAMED" });
    await exec(`apt-get install -y /opt/v4l2-remote_2_amd64.deb; mkdir -p /dev/v4l/by-id; ln -s ${path} ${DEVICE}`);
    await write("/etc/systemd/system/ustreamer.service", UNIT);
    // The last line is left out, so that the hook has to add it.
    await write(FILE, settings("YUYV", 640, 480, 0).replace(/\nFRAMERATE.*/, ""));
    await exec("sed -i 's/^EnvironmentFile/Environment=FRAMERATE=15\\n&/' /etc/systemd/system/ustreamer.service");
    await write("/etc/v4l2-restart.conf", `# A comment\n/dev/video0 other /etc/other\n${DEVICE} ustreamer ${FILE}`);
    await write(
      "/etc/default/v4l2-agent",
      `V4L2_AGENT_FLAGS=--restart-hook ${DEVICE}=/usr/lib/v4l2-remote/hooks/systemd\n`,
    );
    await exec(
      "systemctl daemon-reload; systemctl enable --now v4l2-restart.path; systemctl restart ustreamer v4l2-agent",
    );
    await eventually(() => exec("ls /run/v4l2-remote/*.json").then(isStreaming));
    const { status, output } = await change("width=1280,height=720", 30);
    assert.equal(status, 0, output);
    await assertHd();
  });

  test("a unit that does not start in the new mode gets the old one back", async () => {
    const { output } = await change("width=1920,height=1080", 30);
    assert.match(output, /ustreamer did not start.*MJPG 1280x720 at 30 fps, as before/);
    await assertHd();
  });

  test("root takes nothing from a request that is not a listed device and a mode", async () => {
    const device = await exec(`readlink ${DEVICE}`);
    const good = `1 ${device} MJPG 640 480 15 1/15`;
    await write("/run/elsewhere", good);
    const text = (request) => `printf %s ${shellQuote(request)} >${REQUEST}.new`;
    for (const [make, pattern] of [
      [`ln -s /run/elsewhere ${REQUEST}.new`, /not a device and a mode/],
      [`mkfifo ${REQUEST}.new`, /not a device and a mode/],
      [`mkdir ${REQUEST}.new`, /not a device and a mode/],
      [text(`${good}\nOPTIONS=x`), /not a device and a mode/],
      [text(good.replace("MJPG", "$X")), /not a device and a mode/],
      [text(good.replace(device, "/dev/video1")), /no line for \/dev\/video1\./],
    ]) {
      await exec(`rm /run/v4l2-restart/answer; ${make}; mv ${REQUEST}.new ${REQUEST}`);
      assert.match(await eventually(() => exec("cat /run/v4l2-restart/answer")), pattern);
    }
    await assertHd();
    assert.deepEqual(
      [await exec("cat /run/elsewhere"), await exec("systemctl is-active v4l2-restart.path")],
      [good, "active"],
    );
  });
}, 600);
