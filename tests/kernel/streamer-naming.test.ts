import { assert, failure, suite } from "../support/suite.ts";
import { background, DESK, exec, plug, vivid } from "./lab/lab.ts";
import { asUser, STREAMER_UID, unprivilegedAgent, ustreamer } from "./lab/users.ts";

suite("beside another user's streamer", (test) => {
  test("it is named while it streams this camera, and no password is shown", async (t) => {
    const { path } = await plug(t, { ...DESK, serial: "NAMED" });
    const agent = await unprivilegedAgent(t);
    const host = await agent.connect(t);
    const [camera, other] = [await host.open(path), await host.open(await vivid())];
    await exec(`ln -sf ${path} /run/nozzle; ln -sf $(type -P bash) /run/idler; chmod a+rw /run/silence`);
    await background(t, `${asUser(STREAMER_UID)} /run/idler -c 'read <>/run/silence' ${path} ${other.info.path}`);
    assert.deepEqual(await camera.holders(), []);

    const { pid } = await ustreamer(t, "/run/nozzle", "-m MJPEG -r 640x480 -f 15 --user me --passwd hunter2");
    assert.deepEqual(await camera.holders(), [{ pid, command: "ustreamer", streaming: true, probable: true }]);
    assert.deepEqual(await other.holders(), []);
    const { code, message } = await failure(camera.setFormat({ width: 1280, height: 720 }));
    assert.equal(code, "BUSY");
    assert.match(message, new RegExp(`probably ustreamer \\(pid ${pid}\\). Controls can still be changed.*--stand-in`));
    assert.doesNotMatch(message + (await agent.output()), /hunter2/);

    const second = await background(t, `${asUser(STREAMER_UID)} v4l2-ctl -d ${other.info.path} --stream-mmap`);
    await second.printed(/</);
    assert.deepEqual(await other.holders(), [
      { pid: second.pid, command: "v4l2-ctl", streaming: true, probable: true },
    ]);
  });
}, 300);
