import sharp from "sharp";
import { createAgent } from "#built/agent/index";
import { DEMO, refuse, simulate, TOKEN, webcam, withQuirks } from "../support/simulator.ts";
import { httpServer } from "../support/sockets.ts";
import { assert, failure, nonEmpty, scratchFolder, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";

const jpegOf = (width, height) =>
  sharp({ create: { width, height, channels: 3, background: "#486" } })
    .jpeg()
    .toBuffer();

const withLength = (body, more = "") => [`--cut\r\nContent-Length: ${body.length}\r\n${more}\r\n`, body, "\r\n"];

/** A server that sends `streamer.pieces()` over and over, as MJPEG. */
async function streamerOf(t, pieces, type = "multipart/x-mixed-replace;boundary=cut") {
  const streamer = await httpServer(t, (request, response) => {
    streamer.requests.push(request);
    response.writeHead(200, { "content-type": type });
    const timer = setInterval(() => {
      for (const piece of streamer.pieces()) response.write(piece);
    }, 20);
    response.on("close", () => clearInterval(timer));
  });
  return Object.assign(streamer, { pieces, requests: [] });
}

async function cameraFrom(t, url) {
  const lab = await simulate(t, [webcam()], { pictureFrom: { [DEMO.webcam]: url } });
  return { ...lab, camera: await lab.open() };
}

suite("pictures from a streamer's URL", (test) => {
  test("snapshots, previews and measurements use it and say so, and raw frames are refused", async (t) => {
    const jpeg = await jpegOf(200, 120);
    const streamer = await streamerOf(t, () => withLength(jpeg));
    const { camera, url } = await cameraFrom(t, `${streamer.url.replace("//", "//ann:secret@")}/video?a=b`);
    assert.deepEqual(Buffer.from(await camera.snapshot()), jpeg);
    const [{ url: path, headers }] = streamer.requests;
    assert.deepEqual([path, headers.authorization], ["/video?a=b", `Basic ${btoa("ann:secret")}`]);
    const viewer = viewing(t, camera);
    const { width, height, source } = await viewer.more();
    assert.deepEqual([width, height, source], [200, 120, "another program"]);
    assert.deepEqual(viewer.states.at(-1), { state: "running", source });
    assert.equal((await camera.measure({ seconds: 0.2 })).source, source);
    const response = await fetch(`${url}devices/${camera.info.id}/snapshot.jpg?token=${TOKEN}`);
    assert.equal(response.headers.get("x-picture-source"), source);
    assert.equal((await failure(camera.rawFrames().next())).code, "BUSY");
    await viewer.stop();
    await until(() => nonEmpty(streamer.requests).every(({ socket }) => socket.destroyed));
  });

  test("a viewer stays through a restart in another size", async (t) => {
    const [small, large] = [await jpegOf(200, 120), await jpegOf(320, 240)];
    const streamer = await streamerOf(t, () => withLength(small));
    const viewer = viewing(t, (await cameraFrom(t, streamer.url)).camera);
    await viewer.more();
    streamer.close().closeAllConnections();
    await until(() => viewer.states.at(-1).state === "no-signal");
    assert.match(viewer.states.at(-1).reason, /No picture is coming from another program.*ECONNREFUSED/);
    streamer.pieces = () => withLength(large);
    streamer.listen(streamer.port, "127.0.0.1");
    await until(() => viewer.frames.at(-1).width === 320);
  });

  test("parts without a length, bare line feeds, a quoted boundary and single JPEGs are all read", async (t) => {
    const jpeg = await jpegOf(64, 48);
    const servers = [
      await streamerOf(t, () => ["--cut\r\nContent-Type: image/jpeg\r\n\r\n", jpeg, "\r\n"]),
      await streamerOf(t, () => [`\n\n--cut\ncontent-length:   ${jpeg.length}\n\n`, jpeg]),
      await streamerOf(t, () => ["--cut\r\nA: b\r\n\r\n", jpeg], 'multipart/x-mixed-replace; boundary="--cut"'),
      await httpServer(t, (_, response) => response.writeHead(200, { "content-type": "image/jpeg" }).end(jpeg)),
    ];
    for (const { url } of servers) {
      const viewer = viewing(t, (await cameraFrom(t, url)).camera);
      assert.deepEqual(Buffer.from((await viewer.more()).jpeg), jpeg);
    }
  });

  test("only the camera's JPEGs are passed on", async (t) => {
    const [jpeg, placeholder] = [await jpegOf(64, 48), await jpegOf(32, 32)];
    const streamer = await streamerOf(t, () => [
      ...withLength(Buffer.from("<script>private</script>")),
      ...withLength(placeholder, "X-UStreamer-Online: false\r\n"),
      ...withLength(Buffer.concat([jpeg, Buffer.from("private")])),
    ]);
    const viewer = viewing(t, (await cameraFrom(t, streamer.url)).camera);
    await viewer.more();
    for (const frame of viewer.frames) assert.deepEqual(Buffer.from(frame.jpeg), jpeg);
  });

  test("an address that gives no pictures fails with the cause, and its password stays secret", async (t) => {
    const elsewhere = await streamerOf(t, () => []);
    const multipart = { "content-type": "multipart/x-mixed-replace;boundary=cut" };
    for (const [status, headers, body, cause] of [
      [302, { location: elsewhere.url }, "", /redirect, which is not followed/],
      [401, {}, "", /status 401/],
      [200, { "content-type": "text/html" }, "", /"text\/html", which is neither JPEG nor MJPEG/],
      [200, multipart, "--cut\r\nContent-Length: 99999999999\r\n\r\n", /more than 16 MiB/],
      [200, multipart, "x".repeat(100_000), /not MJPEG/],
    ]) {
      const server = await httpServer(t, (_, response) => response.writeHead(status, headers).write(body || " "));
      const { camera, log } = await cameraFrom(t, server.url.replace("//", "//ann:secret@"));
      const { message } = await failure(camera.snapshot());
      assert.match(message, cause);
      assert.doesNotMatch(`${message} ${log}`, /secret/);
    }
    assert.equal(elsewhere.requests.length, 0);
  });

  test("a busy camera's pictures come from its holder, and from the driver once that has gone for good", async (t) => {
    const jpeg = await jpegOf(200, 120);
    const streamer = await streamerOf(t, () => withLength(jpeg));
    let holders = [{ pid: 7, command: "ustreamer", streaming: true, pictureUrl: streamer.url }];
    const busy = withQuirks(webcam(), ({ VIDIOC_REQBUFS }) => ({
      VIDIOC_REQBUFS: (...args) => (holders.length ? refuse("EBUSY") : VIDIOC_REQBUFS(...args)),
    }));
    const { kernel, open } = await simulate(t, [busy]);
    kernel.holders = async () => holders;
    const camera = await open();
    const viewer = viewing(t, camera);
    assert.equal((await viewer.more()).source, "ustreamer");
    assert.deepEqual(await camera.holders(), [{ pid: 7, command: "ustreamer", streaming: true }]);
    holders = [];
    streamer.close().closeAllConnections();
    await until(() => viewer.frames.at(-1).source === undefined, 50);
    await until(() => viewer.states.at(-1).state === "running");
    assert.deepEqual(viewer.states.at(-1), { state: "running" });
  });

  test("a bad value stops the start, with a message that names it and hides its password", async (t) => {
    for (const [options, message] of [
      [{ pictureFrom: ["/dev/video0"] }, /--picture-from DEVICE=URL.*"\/dev\/video0"/],
      [{ pictureFrom: ["http://ann:secret@host/?action=stream"] }, /device is missing/],
      [{ pictureFrom: { cam: "rtsp://ann:secret@host/live" } }, /http or https URL, not "rtsp:\/\/host\/live"/],
      [{ restartHook: { cam: "/no/such/hook" } }, /--restart-hook.*"\/no\/such\/hook"/],
    ]) {
      const error = await failure(createAgent({ ...options, stateDir: scratchFolder(t) }));
      assert.match(error.message, message);
      assert.doesNotMatch(error.message, /secret/);
    }
  });
});
