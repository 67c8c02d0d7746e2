// The command lines here were written by a model, from each program's documented options.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { findHolders } from "#built/agent/kernel/linux/holders";
import { assert, scratchFolder, suite } from "../support/suite.ts";

// Any character device will do as a camera, since none is opened.
const [CAMERA, OTHER] = ["/dev/null", "/dev/zero"];
const [ANY, LOOPBACK, LAN] = ["00000000", "0100007F", "0F02000A"];

const socket = (address, port, uid = 1000, state = "0A") =>
  `   0: ${address}:${port.toString(16).toUpperCase().padStart(4, "0")} 00000000:0000 ${state} 0:0 00:0 0  ${uid}  0 1`;

/** Searches a /proc of other users' processes, with pids from 10. A string is split at its spaces. */
function likely(t, commands, { sockets = [socket(LOOPBACK, 8080), socket(ANY, 8081)], cgroup = "0::/" } = {}) {
  const proc = scratchFolder(t);
  mkdirSync(`${proc}/net`);
  writeFileSync(`${proc}/net/tcp`, sockets.join("\n"));
  for (const [index, command] of commands.entries()) {
    const [folder, argv] = [`${proc}/${10 + index}`, Array.isArray(command) ? command : command.split(" ")];
    mkdirSync(folder);
    writeFileSync(`${folder}/cmdline`, `${argv.join("\0")}\0`);
    writeFileSync(`${folder}/comm`, `${argv[0].split("/").at(-1)}\n`);
    writeFileSync(`${folder}/status`, `PPid:\t${9 + index}\nUid:\t1000\t1000\t1000\t1000\n`);
    writeFileSync(`${folder}/cgroup`, `${cgroup}\n`);
  }
  return findHolders(CAMERA, proc).likely;
}

suite("naming a streamer from its command line", (test) => {
  test("each spelling of the device and the port is understood, and another camera's streamer is not named", (t) => {
    const ustreamer = (port) => ["ustreamer", `http://127.0.0.1:${port}/stream?extra_headers=1`];
    for (const [command, name, url] of [
      [(d) => `/usr/bin/ustreamer -d ${d}`, ...ustreamer(8080)],
      [(d) => `ustreamer.bin -d${d} -p8081`, ...ustreamer(8081)],
      [(d) => `ustreamer --device-timeout=2 --device=${d} --port 8081 --passwd=secret`, ...ustreamer(8081)],
      [(d) => `ustreamer -d ${CAMERA} --device ${d}`, ...ustreamer(8080)],
      [(d) => [`kvmd/streamer: /usr/bin/ustreamer --device=${d} --unix=/run/u.sock`, "", ""], "ustreamer"],
      [
        (d) => ["./mjpg_streamer", "-o", "output_http.so -p 8081 -c a:secret", "-i", `./input_uvc.so -d ${d} -f 5`],
        "mjpg-streamer",
        "http://127.0.0.1:8081/?action=stream",
      ],
      [
        (d) => ["mjpg_streamer", "-i", "input_file.so -d 2", "-i", `input_uvc.so --device ${d}`],
        "mjpg-streamer",
        "http://127.0.0.1:8080/?action=stream_1",
      ],
      [(d) => `camera-streamer --camera-path=${d} --http-port=8081`, "camera-streamer", "http://127.0.0.1:8081/stream"],
      [(d) => `ffmpeg -f v4l2 -i ${d} rtsp://a:secret@host/cam ${CAMERA}`, "ffmpeg"],
      [(d) => `gst-launch-1.0 v4l2src device=${d} ! v4l2sink device=${CAMERA}`, "GStreamer"],
      [(d) => ["gst-launch-1.0", "-e", `v4l2src io-mode=2 device="${d}" ! fakesink`], "GStreamer"],
      [(d) => `v4l2-ctl -d ${d} --stream-mmap`, "v4l2-ctl"],
      [(d) => `python3 watch.py --camera=${d} --key=secret`, "python3"],
    ]) {
      const expected = { pid: 10, command: name, streaming: true, probable: true, ...(url && { pictureUrl: url }) };
      assert.deepEqual(likely(t, [command(CAMERA)]), [expected]);
      assert.deepEqual(likely(t, [command(OTHER)]), [], String(command(OTHER)));
    }
  });

  test("a symlink names its device, and a streamer that names none has /dev/video0", async (t) => {
    const link = `${scratchFolder(t)}/nozzle`;
    symlinkSync(CAMERA, link);
    assert.equal(likely(t, [`ustreamer -d ${link}`]).length, 1);
    const { recognise } = await import("#built/agent/kernel/linux/known-streamers");
    for (const command of ["ustreamer -p 80", "mjpg_streamer -i input_uvc.so", "gst-launch-1.0 v4l2src ! fakesink"]) {
      const streams = (device) => recognise(command.split(" "), (path) => path === device).evidence > 0;
      assert.deepEqual([streams("/dev/video0"), streams("/dev/video1")], [true, false], command);
    }
  });

  test("the best match wins, and launchers, editors and the project's own command never do", (t) => {
    const bystanders = [
      `sudo ustreamer -d ${CAMERA}`,
      ["bash", "-c", `ustreamer -d ${CAMERA}`],
      `vim ${CAMERA}`,
      `node /usr/bin/v4l2-remote -d ${CAMERA} --watch`,
      `v4l2-ctl -d ${CAMERA} --all`,
      "python3 -m spyglass --port 8080",
    ];
    const ranked = ["pipewire", "motion -n", `grab ${CAMERA}`, `ustreamer -d ${CAMERA}`];
    const names = (commands) => likely(t, commands).map(({ command }) => command);
    assert.deepEqual(
      [0, 1, 2, 3, 4].map((count) => names([...bystanders, ...ranked.slice(0, count)])),
      [[], ["PipeWire"], ["motion"], ["grab"], ["ustreamer"]],
    );
    assert.deepEqual(names([`launch grab ${CAMERA}`, `grab ${CAMERA}`]), ["grab"]);
    // It may be streaming another camera.
    assert.equal(likely(t, ["motion"])[0].pictureUrl, undefined);
  });

  test("a picture's URL needs a port that the same user listens on, on loopback", (t) => {
    for (const [sockets, host] of [
      [[socket(ANY, 8080)], "127.0.0.1"],
      [[socket("0200007F", 8080)], "127.0.0.2"],
      [[socket("0".repeat(32), 8080)], "[::1]"],
      [[socket(`${"0".repeat(24)}01000000`, 8080)], "[::1]"],
      [[socket(`${"0".repeat(16)}FFFF0000${LOOPBACK}`, 8080)], "127.0.0.1"],
      [[socket(LAN, 8080)]],
      [[socket(LOOPBACK, 8080, 0)]],
      [[socket(LOOPBACK, 8080, 1000, "01")]],
      [[socket(ANY, 8080), socket(LOOPBACK, 8080, 0)]],
      [[socket(LOOPBACK, 8081)]],
    ]) {
      const [{ pictureUrl }] = likely(t, [`ustreamer -d ${CAMERA}`], { sockets });
      assert.equal(pictureUrl && new URL(pictureUrl).hostname, host, String(sockets));
    }
  });

  test("the unit is the service that the program runs in", (t) => {
    for (const [cgroup, unit] of [
      ["0::/system.slice/crowsnest.service", "crowsnest.service"],
      ["0::/user.slice/user-1000.slice/user@1000.service/app.slice/cam@a.service", "cam@a.service"],
      ["0::/user.slice/user-1000.slice/user@1000.service/app.slice/terminal.scope", undefined],
    ])
      assert.equal(likely(t, [`ustreamer -d ${CAMERA}`], { cgroup })[0].unit, unit);
  });
});
