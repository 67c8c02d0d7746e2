import { loadCodec } from "#built/codec-as/codec";
import { cliFor } from "../support/commands.ts";
import { DEMO, intercepted, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { httpServer } from "../support/sockets.ts";
import { assert, scratchFolder, suite, until } from "../support/suite.ts";

const UNKNOWN = { pid: 0, command: "another program", streaming: true };

/** Streams the first device, as another program would, until the result is closed. */
async function otherProgram(t, kernel) {
  const { ioctls } = await loadCodec(kernel.abi);
  const file = await kernel.open((await kernel.list())[0]);
  t.after(() => file.close());
  for (const [name, argument] of [
    ["VIDIOC_REQBUFS", { type: 1, memory: 1, count: 2 }],
    ["VIDIOC_STREAMON", { value: 1 }],
  ])
    assert.equal((await file.ioctl(ioctls[name].request, ioctls[name].encode(argument))).errno, undefined);
  return file;
}

suite("the state of a camera that another program streams", (test) => {
  test("watchers hear of its start and its stop, and the agent's own stream does not count", async (t) => {
    const { kernel, open } = await simulate(t, [webcam()], { restartHook: { [DEMO.webcam]: process.execPath } });
    const camera = await open();
    const heard = [];
    await camera.watch(({ streamer, refreshed }) => streamer !== undefined && !refreshed && heard.push(streamer));
    assert.deepEqual([camera.current.streamer, camera.current.hasRestartHook], [null, true]);
    for await (const _ of camera.frames()) {
      assert.equal((await camera.state()).streamer, null);
      break;
    }
    await until(() => camera.current.stream.state === "idle" && kernel.openCount(DEMO.webcam) === 1);
    const program = await otherProgram(t, kernel);
    await until(() => camera.current.streamer);
    await program.close();
    await until(() => !camera.current.streamer);
    assert.deepEqual(heard, [UNKNOWN, null]);
  });

  test("the default profile's lost values come back, and its problems say when the mode differs", async (t) => {
    let writes = 0;
    const device = intercepted(webcam(), (name) => name === "VIDIOC_S_EXT_CTRLS" && writes++);
    const { kernel, open } = await simulate(t, [device]);
    const camera = await open();
    const controls = { brightness: 60, auto_exposure: 1, exposure_time_absolute: 77 };
    await camera.profiles.save("bench", { format: "MJPG", width: 1280, height: 720, controls });
    await camera.profiles.setDefault("bench");
    // A change that is not saved stays. An exposure at its default is what uvcvideo reads once it is lost.
    await camera.apply({ format: "YUYV", width: 640, height: 480, controls: { brightness: 90, auto_exposure: 1 } });
    const before = writes;
    const program = await otherProgram(t, kernel);
    await until(() => writes > before);
    const { brightness, exposure_time_absolute } = (await camera.settings()).controls;
    assert.deepEqual([brightness, exposure_time_absolute], [90, 77]);
    const problems = async () => (await camera.profiles.list())[0].problems;
    assert.match((await problems()).join(), /^The camera is being streamed by another program in YUYV 640x480 at /);
    await program.close();
    await until(async () => (await problems()).length === 0);
  });

  test("the command says where its pictures come from", async (t) => {
    const jpeg = await (await (await simulate(t, [webcam()])).open()).snapshot();
    const server = await httpServer(t, (_, response) => {
      response.writeHead(200, { "content-type": "multipart/x-mixed-replace; boundary=b" });
      const header = `--b\r\nContent-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`;
      const timer = setInterval(
        () => response.write(Buffer.concat([Buffer.from(header), jpeg, Buffer.from("\r\n")])),
        30,
      );
      response.on("close", () => clearInterval(timer));
    });
    const { kernel, url } = await simulate(t, [webcam()]);
    await otherProgram(t, kernel);
    kernel.holders = async () => [
      { pid: 7, command: "ustreamer", streaming: true, probable: true, pictureUrl: server.url },
    ];
    const [cli, file] = [cliFor(t, url, TOKEN), `${scratchFolder(t)}/out`];
    for (const args of [`--snapshot ${file}`, `--mjpeg ${file} --stream-count 3`, "--measure 1"]) {
      const { stderr } = await cli(`-d ${DEMO.webcam} ${args}`);
      assert.equal(stderr.match(/The frames come from (probably )?ustreamer/g)?.length, 1, stderr);
    }
    assert.match((await cli(`-d ${DEMO.webcam} -p 15`)).stderr, /probably ustreamer \(pid 7\)\. Controls can still/);
  });
});
