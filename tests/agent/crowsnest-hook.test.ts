// The hook for crowsnest, against a mock of Moonraker's three routes.
import { once } from "node:events";
import { symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { run } from "../support/process.ts";
import { assert, scratchFolder, suite } from "../support/suite.ts";

const [READ, UPLOAD, RESTART] = [
  "GET /server/files/config/crowsnest.conf",
  "POST /server/files/upload",
  "POST /machine/services/restart?service=crowsnest",
];

/** Runs the hook for MJPG 1280x720 at 29.97 fps. Each character of `config` is one byte. */
async function hook(t, config, { env = {}, refuses = "" } = {}) {
  const moonraker = { config, calls: [] };
  const server = createServer(async (request, response) => {
    const call = `${request.method} ${request.url}`;
    moonraker.calls.push(call);
    if (call === refuses) return response.writeHead(401).end();
    if (call === UPLOAD) {
      const form = await new Response(await buffer(request), { headers: request.headers }).formData();
      if (form.get("root") !== "config" || form.get("file").name !== "crowsnest.conf")
        return response.writeHead(400).end();
      moonraker.config = Buffer.from(await form.get("file").arrayBuffer()).toString("latin1");
    }
    return response.end(call === READ ? Buffer.from(config, "latin1") : "{}");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close());
  const { status, stderr } = await run(t, "deploy/hooks/crowsnest.mjs", [], {
    env: {
      MOONRAKER_URL: `http://127.0.0.1:${server.address().port}`,
      ...{ V4L2_DEVICE: "/dev/video1", V4L2_FORMAT: "MJPG", V4L2_WIDTH: "1280", V4L2_HEIGHT: "720", V4L2_FPS: "29.97" },
      ...env,
    },
  });
  return { ...moonraker, status, stderr };
}

const CAM = "[cam 1]\ndevice: /dev/video1\n";
const MODE = "resolution: 1280x720\nmax_fps: 30\n";

suite("the hook for crowsnest", (test) => {
  test("it changes two values of the right camera, and no other byte", async (t) => {
    const folder = scratchFolder(t);
    const [device, link] = [join(folder, "video1"), join(folder, "usb-Cam:1-video-index0")];
    writeFileSync(device, "");
    symlinkSync("video1", link);
    const config = (size, rate) =>
      `\xef\xbb\xbf[crowsnest]\n# caf\xe9 \xc3\xa0 \xff\n\n[cam a]\ndevice: ${device}0\nresolution: 640x480\nmax_fps: 15\n\n` +
      `#[cam old]\n#device: ${device}\n[cam b] # bed\nmode: ustreamer   # first\n                  # second\n` +
      `#resolution: 320x240\nresolution:  ${size}\t# resolution: 1x1\ndevice: ${link}   # See the log\n` +
      `Max_FPS=${rate} ; slow\n#custom_flags: --format=YUYV\n\n[cam c]\ndevice: /dev/video2\nmax_fps: 15`;
    for (const newline of ["\n", "\r\n"]) {
      const text = (...mode) => config(...mode).replaceAll("\n", newline);
      const result = await hook(t, text("640x480", 15), { env: { V4L2_DEVICE: device } });
      assert.deepEqual(result, { config: text("1280x720", 30), calls: [READ, UPLOAD, RESTART], status: 0, stderr: "" });
    }
  });

  test("missing and empty options are filled in, and the format becomes a custom flag", async (t) => {
    for (const [format, before, after] of [
      ["MJPG", `${CAM}\n# next\n[cam 2]\n`, `${CAM}${MODE}\n# next\n[cam 2]\n`],
      ["MJPG", "[cam 1]\r\ndevice: /dev/video1", `${CAM}${MODE}`.trim().replaceAll("\n", "\r\n")],
      ["MJPG", `${CAM}resolution:\nmax_fps:   # rate\n`, `${CAM}resolution: 1280x720\nmax_fps: 30   # rate\n`],
      ["YUYV", CAM + MODE, `${CAM}${MODE}custom_flags: --format=YUYV\n`],
      ["YUYV", `${CAM}custom_flags: -l # -m X\n${MODE}`, `${CAM}custom_flags: -l --format=YUYV # -m X\n${MODE}`],
      ["MJPG", `${CAM}custom_flags: -l\n  -m YUYV\n`, `${CAM}custom_flags: -l\n  -m MJPEG\n${MODE}`],
      ["MJPG", `${CAM}${MODE}custom_flags: --format=YUYV -l\n`, `${CAM}${MODE}custom_flags: --format=MJPEG -l\n`],
      [
        "YUYV",
        `${CAM}mode: camera-streamer\n`,
        `${CAM}mode: camera-streamer\n${MODE}custom_flags: --camera-format=YUYV\n`,
      ],
    ])
      assert.equal((await hook(t, before, { env: { V4L2_FORMAT: format } })).config, after);
    assert.deepEqual((await hook(t, CAM + MODE)).calls, [READ, RESTART]);
  });

  test("it restarts nothing when it cannot make the change, and says why", async (t) => {
    for (const [config, options, pattern, calls] of [
      ["[cam 1]\ndevice: /dev/video10\n", {}, /no \[cam\] section whose device is \/dev\/video1\./, [READ]],
      [CAM + CAM, {}, /more than one/, [READ]],
      [CAM, { refuses: UPLOAD }, /status 401.*trusted_clients/, [READ, UPLOAD]],
      [CAM, { env: { V4L2_WIDTH: "1\nport: 1" } }, /must give a device and a mode/, []],
    ]) {
      const result = await hook(t, config, options);
      assert.deepEqual([result.status, result.calls, result.config], [1, calls, config]);
      assert.match(result.stderr, pattern);
    }
  });
});
