import { simulate } from "../support/simulator.ts";
import { assert, failure, suite } from "../support/suite.ts";

/** The simulated grabber's signal always has the first timings that it lists. */
async function mistuned(t) {
  const { open } = await simulate(t);
  const camera = await open("/dev/video2");
  await camera.apply({ input: "HDMI", timings: 1 });
  const [sent, set] = await camera.listTimings();
  const timings = async () => (await camera.source()).timings.name;
  return { open, camera, sent: sent.name, set: set.name, timings };
}

suite("following a signal", (test) => {
  test("a snapshot takes on the signal's timings, unless following is off", async (t) => {
    const { camera, sent, set, timings } = await mistuned(t);
    await camera.followSignal(false);
    await camera.snapshot({ skip: 0, width: 80 });
    assert.deepEqual([await timings(), (await camera.state()).signal.differs], [set, true]);
    await camera.followSignal(true);
    await camera.snapshot({ skip: 0, width: 80 });
    assert.deepEqual([await timings(), (await camera.state()).signal.differs], [sent, false]);
  });

  test("apply and a profile take an EDID by its type", async (t) => {
    const { camera } = await mistuned(t);
    await camera.apply({ edid: "dvid" });
    assert.equal((await camera.getEdid()).length, 128);
    await camera.profiles.save("hdmi", { edid: "hdmi" });
    await camera.profiles.apply("hdmi");
    assert.equal((await camera.getEdid()).length, 256);
    assert.match((await failure(camera.setEdid("hdmy"))).message, /Did you mean hdmi\?/);
  });

  test("under a lease, only the holder's stream follows, and only the holder can turn that off", async (t) => {
    const { open, camera, sent, set, timings } = await mistuned(t);
    const other = await open("/dev/video2");
    await camera.lease("holder");
    for (const call of [() => other.followSignal(false), () => other.snapshot()])
      assert.equal((await failure(call())).code, "LEASED");
    assert.equal(await timings(), set);
    await camera.snapshot({ skip: 0, width: 80 });
    assert.equal(await timings(), sent);
  });
});
