import { once } from "node:events";
import { get } from "node:http";
import { cliFor } from "../support/commands.ts";
import { labAt, shippedServer } from "../support/nats.ts";
import { assertPrometheusFormat, hasControlCharacters, ODD } from "../support/odd-text.ts";
import { assert, failure, sleep, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";
import { endure } from "./lab/endurance.ts";
import {
  DESK,
  open,
  plug,
  sharedAgent,
  sharedWebcam,
  startAgent,
  TOKEN,
  VIEW_TOKEN,
  v4l2ctl,
  vivid,
  vm,
} from "./lab/lab.ts";

const isFree = async (agent, path) => !(await agent.descriptors()).includes(path);

suite(
  "faults on real drivers",
  (test) => {
    test("unplugging during an apply and a preview ends both clearly, and leaves nothing open", async (t) => {
      const webcam = await plug(t, { ...DESK, serial: "PULLED" });
      const [agent, camera] = [await sharedAgent(), await open(t, webcam.path)];
      await Promise.all([camera.apply({ format: "MJPG" }), camera.controls()]);
      const viewer = viewing(t, camera);
      await viewer.more();
      await webcam.signal("STOP");
      const applying = failure(camera.apply({ controls: { gain: 1, contrast: 2, brightness: 3 } }));
      // One descriptor is the preview's, and the other the write's.
      await until(async () => (await agent.descriptors()).filter((path) => path === webcam.path).length === 2);
      await sleep(1500);
      await webcam.unplug();
      const { code, restored } = await applying;
      assert.deepEqual(
        [/^(DEVICE_GONE|KERNEL)$/.test(code), restored, (await viewer.ended).code],
        [true, false, "DEVICE_GONE"],
      );
      await until(() => isFree(agent, webcam.path));
    });

    test("each of vivid's injected errors is reported once, and the next try works", async (t) => {
      const path = await vivid();
      const camera = await open(t, path);
      await camera.apply({ width: 320, height: 180, fps: 15 });
      for (const control of ["inject_vidioc_qbuf_error", "inject_vidioc_streamon_error"]) {
        await v4l2ctl(path, `-c ${control}=1`);
        assert.equal((await failure(camera.snapshot())).errno, "EINVAL");
      }
      const viewer = viewing(t, camera);
      await viewer.more();
      await until(
        async () =>
          (await Promise.all([camera.measure({ seconds: 1 }), v4l2ctl(path, "-c inject_v4l2_buf_flag_error=1")]))[0]
            .damaged === 1,
      );
      await v4l2ctl(path, "-c inject_fatal_streaming_error=1");
      assert.equal((await viewer.ended).errno, "EIO");
      assert.ok((await camera.snapshot()).length > 0);
    });

    test("a disconnected vivid comes back, which it does only once the agent has closed everything", async (t) => {
      const path = await vivid("multiplanar");
      const camera = await open(t, path);
      const presence = [];
      await camera.watch(({ present }) => present !== undefined && presence.push(present));
      const viewer = viewing(t, camera);
      await viewer.more();
      await v4l2ctl(path, "-c disconnect=1");
      assert.equal((await viewer.ended).code, "DEVICE_GONE");
      await until(() => presence.at(-1), 60);
      assert.equal((await camera.setFrameRate(10)).exact, true);
    });

    test("a viewer that never reads delays nobody, and is hung up on", async (t) => {
      const path = await sharedWebcam(DESK);
      const [agent, camera] = [await sharedAgent(), await open(t, path)];
      await camera.apply({ format: "MJPG", width: 1920, height: 1080, fps: 30 });
      const request = get(`${agent.url}devices/${camera.info.id}/stream.mjpg?token=${TOKEN}`).on("error", () => {});
      t.after(() => request.destroy());
      (await once(request, "response"))[0].on("error", () => {}).pause();
      const viewer = viewing(t, camera);
      await viewer.more();
      assert.equal((await camera.setControl("gain", 3)).value, 3);
      await viewer.stop();
      await until(() => isFree(agent, path), 150);
    });

    test("killed and restarted under a live client, the agent is found again, and a hung camera does not keep it from stopping", async (t) => {
      const webcam = await plug(t, { ...DESK, serial: "RESTART" });
      const first = await startAgent(t);
      const host = await first.connect(t);
      const camera = await host.open(webcam.path);
      await camera.watch(() => {});
      await camera.lease("before");
      await first.stop("KILL");
      await v4l2ctl(webcam.path, "-p 24");
      const second = await startAgent(t);
      await until(() => camera.current.frameRate.fps === 24 && camera.current.lease === null, 60);

      await webcam.signal("STOP");
      assert.equal((await failure(camera.setFrameRate(15))).code, "TIMEOUT");
      await second.signal("TERM");
      await second.printed(/stops without waiting/);
      await until(async () => !(await second.isRunning()));
      assert.equal(host.status, "reconnecting");
      await webcam.signal("CONT");
      await until(() => v4l2ctl(webcam.path, "-p 5"));
    });

    test("on a host where threads start slowly, the cameras are there as soon as the agent is", async (t) => {
      const agent = await startAgent(t, { prefix: "NODE_OPTIONS='-r ./tests/support/slow-threads.cjs'" });
      assert.match(await agent.output(), /^ {2}\/dev\/video0 /m);
    });

    test("a view token and another client's lease keep a real camera as it is, until the holder leaves", async (t) => {
      const [path, agent] = [await sharedWebcam(DESK), await sharedAgent()];
      const holder = await agent.connect(t);
      await (await holder.open(path)).lease("holder");
      const [viewer, other] = [await open(t, path, { token: VIEW_TOKEN }), await open(t, path)];
      const before = await v4l2ctl(path, "-V -P -C gain");
      for (const [camera, code] of [
        [viewer, "READ_ONLY"],
        [other, "LEASED"],
      ]) {
        const writes = [
          camera.apply({ width: 320, height: 240, controls: { gain: 5 } }),
          camera.setFrameRate(15),
          camera.ioctl("VIDIOC_S_CTRL", { id: 0x980913, value: 5 }),
        ];
        for (const error of await Promise.all(writes.map(failure))) assert.equal(error.code, code);
      }
      assert.equal(await v4l2ctl(path, "-V -P -C gain"), before);
      holder.close();
      await until(() => other.setControl("gain", 5));
      assert.match(await v4l2ctl(path, "-C gain"), /: 5$/);
    });

    test("a webcam with an odd name stays text at start-up, in the log, the metrics and the terminal", async (t) => {
      const webcam = await plug(t, { ...DESK, name: ODD, serial: ODD });
      const agent = await startAgent(t);
      const camera = await (await agent.connect(t, { name: ODD })).open(webcam.path);
      assert.ok(camera.info.name.startsWith(ODD), camera.info.name);
      assert.ok((await v4l2ctl(webcam.path, "-D")).includes(": <b id=x>'\"\\\x1b[2J"));
      await camera.setControl("gain", 9);
      await agent.printed(/^\S+Z "<b id=x>.* changed [a-z\d-]+: {"controls":{"gain":9}}$/m);
      const metrics = await (await fetch(`${agent.url}metrics?token=${VIEW_TOKEN}`)).text();
      assertPrometheusFormat(metrics);
      const { stdout } = await cliFor(t, agent.url, TOKEN)(["-d", webcam.path, "--list-devices", "--all"]);
      for (const text of [await agent.output(), metrics, stdout])
        assert.deepEqual([text.includes("<b id=x>"), hasControlCharacters(text)], [true, false]);
    });

    test("replugs and calls leave no descriptor and no mapping", async (t) => {
      const { before, after } = await endure(t, ...(process.env.SOAK ? [100, 100_000] : [8, 2000]));
      assert.deepEqual([before.held, after.held], [0, 0]);
    });

    test("a real driver is configured and viewed through NATS", async (t) => {
      const [{ outbound }, path] = [await vm(), await sharedWebcam(DESK)];
      const server = await shippedServer(t, { port: outbound.port });
      await startAgent(t, {
        flags: `--name bench-3 --nats nats://bench-3:${server.passwordOf("bench-3")}@${outbound.address}`,
      });
      const lab = await labAt(t, server.as("student"));
      const camera = await (await until(() => lab.connect("bench-3"), 60)).open(path);
      assert.equal(
        (await camera.apply({ format: "MJPG", width: 1280, height: 720, fps: "30000/1001", controls: { gain: 12 } }))
          .exact,
        true,
      );
      assert.match(await v4l2ctl(path, "-C gain -V -P"), /gain: 12.*1280\/720.*2997\/100/s);
      assert.equal((await viewing(t, camera).more()).width, 1280);
    });
  },
  process.env.SOAK ? 1500 : 300,
);
