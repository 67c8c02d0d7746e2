// The kernel's media core judges each set-up, and v4l2-ctl and media-ctl are the witnesses.
import { attempt, background, exec, sharedAgent, v4l2ctl } from "../kernel/lab/lab.ts";
import { loadBoard } from "../kernel/lab/pi5.ts";
import { assert, failure, suite, until } from "../support/suite.ts";

const FRONT_END_NODES =
  '"rp1-cfe-fe_config":0->"pisp-fe":1[1],"pisp-fe":2->"rp1-cfe-fe_image0":0[1],"pisp-fe":4->"rp1-cfe-fe_stats":0[1]';
const AFTER_LIBCAMERA = `"csi2":4->"pisp-fe":0[1],"csi2":5->"rp1-cfe-embedded":0[1],${FRONT_END_NODES}`;

async function onBoard(t, name = "pi5_model") {
  const board = await loadBoard(name);
  const host = await (await sharedAgent()).connect(t);
  await until(async () => (await host.devices()).some(({ path, sensor }) => path === board.video && sensor), 120);
  const setPad = (entity, pad, width, height, code) =>
    v4l2ctl(board.paths[entity], `--set-subdev-fmt pad=${pad},width=${width},height=${height},code=${code}`);
  return {
    ...board,
    host,
    setPad,
    camera: await host.open(board.video),
    graph: () => exec(`media-ctl -d ${board.media} -p; v4l2-ctl -d ${board.video} -V; v4l2-ctl -d ${board.source} -l`),
    /** Gives csi2 the formats that it has after a boot, and enables only these links. */
    async leave(links) {
      await board.mediaCtl(links ? `-r -l '${links}'` : "-r");
      await setPad("csi2", 0, 640, 480, "0x300f");
      await setPad("csi2", 1, 16384, 1, "0x7002");
    },
  };
}

async function assertStreams(path) {
  const { output } = await attempt(`timeout 30 v4l2-ctl -d ${path} --stream-mmap --stream-count=2 --verbose`);
  assert.match(output, /seq: +1 /, `${output}\n${await exec("dmesg | tail -n 3")}`);
}

const topRates = ([{ sizes }]) =>
  sizes.map(({ width, intervals: [{ min } = {}] }) => [width, min && Math.round(min.denominator / min.numerator)]);

suite("pipelines on a Pi 5", (test) => {
  test("a picture comes, whatever state the graph was left in", async (t) => {
    const { camera, video, leave } = await onBoard(t);
    for (const links of ["", AFTER_LIBCAMERA, FRONT_END_NODES, '"csi2":6->"rp1-cfe-csi2_ch2":0[1]']) {
      await leave(links);
      assert.equal((await camera.apply({ width: 768, height: 432 })).exact, true, links);
      await assertStreams(video);
    }
  });

  for (const name of ["pi5_model", "pi5_imx219"]) {
    test(`${name}: the agent's own stream sets up the graph that libcamera has left`, async (t) => {
      const { camera, leave } = await onBoard(t, name);
      await camera.apply({ width: 640, height: 480 });
      await leave(AFTER_LIBCAMERA);
      for await (const frame of camera.rawFrames()) {
        assert.equal(frame.width, name === "pi5_model" ? 768 : 640);
        break;
      }
    });
  }

  test("a dry run and a refusal leave every link and pad as it was", async (t) => {
    const { camera, graph, leave } = await onBoard(t);
    await until(() => leave(AFTER_LIBCAMERA).then(() => true), 60);
    const before = await graph();
    await camera.apply({ width: 1152, height: 648 }, { dryRun: true });
    const { code, restored } = await failure(camera.apply({ width: 1152, height: 648, fps: 999 }, { strict: true }));
    assert.deepEqual([code, restored, await graph()], ["ADJUSTED", true, before]);
  });

  test("a program that streams from another node keeps its links and its mode, and is named", async (t) => {
    const { camera, graph, leave, paths, setPad, video } = await onBoard(t);
    await camera.apply({ width: 768, height: 432 });
    await leave('"csi2":4->"pisp-fe":0[1],"pisp-fe":2->"rp1-cfe-fe_image0":0[1]');
    for (const [entity, pad] of [
      ["csi2", 0],
      ["pisp-fe", 0],
      ["pisp-fe", 2],
    ])
      await setPad(entity, pad, 768, 432, "0x300f");
    const other = paths["rp1-cfe-fe_image0"];
    await v4l2ctl(other, "-v width=768,height=432,pixelformat=pRAA");

    const refused = await failure((await (await (await sharedAgent()).connect(t)).open(other)).snapshot());
    assert.equal(refused.code, "NEEDS_PIPELINE");
    assert.match(refused.message, /"model":1 -> "csi2":1, the source sends 28800x1 .* expects 16384x1 /);

    await setPad("csi2", 1, 28800, 1, "0x7002");
    const program = await background(t, `stdbuf -oL v4l2-ctl -d ${other} --stream-mmap --verbose`);
    await program.printed(/STREAMON returned 0/);
    const before = await graph();
    for (const call of [() => camera.apply({ width: 1152, height: 648 }), () => camera.snapshot()]) {
      const { code, message } = await failure(call());
      const names = [other, `v4l2-ctl (pid ${program.pid})`].map((name) => message.includes(name));
      assert.deepEqual([code, names, await graph()], ["BUSY", [true, true], before], message);
    }
    await program.stop();
    await camera.apply({ width: 1152, height: 648 });
    await assertStreams(video);
  });

  test("wide dynamic range counts as a change of mode", async (t) => {
    const { camera, graph, video, source } = await onBoard(t);
    // The sensor makes 30,000 lines a second, with 40 of blanking at least, or 568 with wide dynamic range.
    const [plain, wide] = [
      [
        [1536, 33],
        [1152, 44],
        [768, 64],
      ],
      [[768, 30]],
    ];
    const controls = { wide_dynamic_range: 1 };
    await camera.apply({ width: 1536, height: 864, fps: 20 });
    await camera.watch(() => {});
    const before = await graph();
    assert.equal((await camera.apply({ controls }, { dryRun: true })).exact, false);
    const { code, message, restored } = await failure(camera.apply({ controls }, { strict: true }));
    assert.deepEqual([code, restored, await graph()], ["ADJUSTED", true, before]);
    assert.match(message, /wide_dynamic_range has changed the size from 1536x864 to 768x432/);

    assert.equal((await camera.setControl("wide_dynamic_range", 1)).exact, false);
    assert.deepEqual([topRates(await camera.modes()), (await camera.getFrameRate()).fps], [wide, 20]);
    await until(() => camera.current.modes[0].sizes.length === 1, 60);
    await assertStreams(video);

    // The size stays this time, so only the control's event can tell watchers.
    await v4l2ctl(source, "-c wide_dynamic_range=0");
    await until(() => camera.current.modes[0].sizes.length === 3, 60);
    assert.deepEqual([topRates(camera.current.modes), topRates(await camera.modes())], [plain, plain]);
    assert.equal((await camera.apply({ width: 768, height: 432, fps: 25, controls }, { strict: true })).exact, true);
    const back = { width: 1536, height: 864, controls: { wide_dynamic_range: 0 } };
    assert.equal((await camera.apply(back, { strict: true })).exact, true);
  });
}, 400);
