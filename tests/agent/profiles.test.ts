import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "#built/client/index";
import { agentProcess } from "../support/commands.ts";
import { DEMO, simulate, VIEW_TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, nonEmpty, scratchFolder, sleep, suite, until } from "../support/suite.ts";

const ID = "simulated-webcam-0000-0000-demo-if0-0";
const HD = { format: "MJPG", width: 1280, height: 720 };

/** Version 1 of the stored format. Every later release must go on reading exactly this. */
const STORED = `{
  "version": 1,
  "camera": "${ID}",
  "default": "night",
  "profiles": [
    {
      "name": "night",
      "settings": {
        "format": "MJPG",
        "width": 1280,
        "height": 720,
        "fps": "2997/100",
        "controls": {
          "0x009a0901 auto_exposure": 1,
          "0x009a0902 exposure_time_absolute": 300
        }
      }
    }
  ]
}
`;

function stateWith(t, text) {
  const stateDir = scratchFolder(t);
  const file = join(stateDir, "profiles", `${ID}.json`);
  mkdirSync(join(stateDir, "profiles"));
  writeFileSync(file, text);
  return { stateDir, file };
}

const names = (profiles) => profiles.map(({ name }) => name);

suite("profiles", (test) => {
  test("a profile is stored as readable, versioned JSON, by camera id and control id", async (t) => {
    const { open, stateDir } = await simulate(t);
    const { profiles } = await open();
    await profiles.save("night", {
      fps: 29.97,
      controls: { exposure_absolute: "300", "Auto Exposure": "manual" },
      ...HD,
      format: "mjpeg",
    });
    await profiles.setDefault("NIGHT");
    assert.equal(readFileSync(join(stateDir, "profiles", `${ID}.json`), "utf8"), STORED);
  });

  test("the default is applied at start and on every replug, and watchers and the log hear what did not apply", async (t) => {
    const { open, kernel, log } = await simulate(t, [webcam()], stateWith(t, STORED));
    const camera = await open();
    const summary = async () =>
      (({ width, fps, controls }) => [width, fps, controls.exposure_time_absolute])(await camera.settings());
    assert.deepEqual(await summary(), [1280, "2997/100", 300]);
    const reports = [];
    await camera.watch(({ profiles }) => profiles && reports.push(profiles[0].problems));
    await camera.lease("mine");
    kernel.unplug(DEMO.webcam);
    kernel.plug(webcam({ controls: [{ id: 0x9a0902, name: "Exposure (Absolute)", max: 100 }] }));
    await until(() => reports.length);
    assert.deepEqual((await camera.settings()).fps, "2997/100");
    assert.match(reports[0].join("\n"), /no control "0x009a0901 auto_exposure".*\nexposure_absolute is 100, not 300/);
    assert.match(log.at(-1), /restored profile "night" .*except: .*auto_exposure/);
  });

  test("every type of value survives saving, exporting, importing and applying", async (t) => {
    const [first, second] = [await (await simulate(t)).open(DEMO.sensor), await (await simulate(t)).open(DEMO.sensor)];
    await first.apply({
      format: "GREY",
      fps: "30000/1001",
      controls: {
        exposure: 9_999_999_999,
        trigger_lines: 0x80000002,
        user_label: '[\n1, 2] "é"',
        colour_matrix: "1,2,3,4,5,6,7,8,9",
        metering_area: "3x4",
      },
    });
    await first.profiles.save("all");
    assert.deepEqual(names(await second.profiles.import(await first.profiles.export("all"))), ["all"]);
    assert.equal((await second.profiles.apply("all")).exact, true);
    assert.deepEqual(await second.settings(), await first.settings());
    const wide = await (
      await simulate(t, [webcam({ controls: [{ id: 0x980911, name: "Exposure", type: 5, max: 2n ** 63n - 1n }] })])
    ).open();
    await wide.profiles.import('{ "name": "long", "settings": { "controls": { "exposure": 4611686018427387905 } } }');
    assert.equal((await wide.profiles.apply("long")).granted.controls.exposure, 2n ** 62n + 1n);
  });

  test("another driver's private control with the same id is not written", async (t) => {
    const { profiles } = await (await simulate(t)).open(DEMO.sensor);
    await profiles.save("other", { controls: { "0x0098f001 laser_power": 1 } });
    assert.equal((await failure(profiles.apply("other"))).code, "NOT_FOUND");
  });

  test("a file gives the same profile however it was saved or typed", async (t) => {
    const { profiles } = await (await simulate(t)).open();
    const plain = JSON.stringify(
      {
        version: 1,
        name: "café",
        settings: { ...HD, fps: 29.97, controls: { focus_automatic_continuous: 0, power_line_frequency: 1 } },
      },
      null,
      2,
    );
    await profiles.import(plain);
    const expected = await profiles.export("café");
    const typed = `// tuned\n{ " Name": " CAFÉ ", "SETTINGS": { "PixelFormat": " mjpeg ", "size": "1280 × 720", "FPS": "29,97 fps", "Controls": { "Focus Auto": "OFF", "power line frequency": "50 hz", }, } }`;
    for (const variant of [
      `\ufeff${plain}`,
      plain.replaceAll("\n", "\r\n"),
      plain.normalize("NFD"),
      plain.replace("1280", '" 1280 "'),
      typed,
      Buffer.from(`\ufeff${plain}`, "utf16le"),
      Buffer.from(plain, "utf16le"),
      Buffer.from(`\ufeff${plain}`, "utf16le").swap16(),
      Buffer.from(plain, "utf16le").swap16(),
    ]) {
      assert.deepEqual(names(await profiles.import(variant)), ["café"]);
      assert.equal(await profiles.export("café"), expected);
    }
  });

  test("a file that is wrong or ambiguous is refused with the cause and the place, and nothing is replaced", async (t) => {
    const { profiles } = await (await simulate(t)).open();
    await profiles.save("day", HD);
    for (const [file, message] of [
      ['{\n"fps": 30\n"width": 3}', /Line 3 is not valid JSON: comma expected/],
      ["", /The file is empty/],
      ["[]", /is a JSON object/],
      ['{"fps": 30,\r\n"fps": 15}', /Line 2 gives "fps" a second time/],
      ['{"width": 640, "Size": "1x1"}', /gives "width" twice/],
      [Buffer.from('{\n"name": "caf\xe9"}', "latin1"), /Line 2 is not valid UTF-8/],
      ['{"fps": "29,970"}', /settings.fps: "29,970" could be/],
      ['{"hieght": 3}', /settings.hieght is not known. Did you mean height/],
      ['{"controls": {"gian": 3}}', /settings.controls.gian: .*Did you mean gain/],
      ['{"controls": {"focus_auto": 0, "focus_automatic_continuous": 1}}', /second name for/],
      ['{"version": 2, "settings": {}}', /format version 2.*Update/],
      ["[".repeat(100_000), /nests more than 16/],
      ['{"fps": 15}', /another profile named "day"/],
    ]) {
      assert.match((await failure(profiles.import(file, { name: "Day" }))).message, message);
    }
    assert.deepEqual(JSON.parse(await profiles.export("day")).settings, HD);
    assert.deepEqual(names(await profiles.import('{"fps": 15}', { name: "day", replace: true })), ["day"]);
  });

  test("a damaged file, or one from a newer version, is reported and never overwritten", async (t) => {
    for (const [text, cause] of [
      [STORED.slice(0, 200), /Line \d+ is not valid JSON/],
      ["", /not valid JSON/],
      [STORED.replace('"version": 1', '"version": 2'), /version 2/],
      [STORED.replace('"width"', '"zoom"'), /zoom is not known/],
    ]) {
      const { file, stateDir } = stateWith(t, text);
      const { open, log } = await simulate(t, [webcam()], { stateDir });
      const camera = await open();
      for (const { code, message } of await Promise.all(
        [camera.profiles.list(), camera.profiles.save("new"), camera.profiles.delete("night")].map(failure),
      )) {
        assert.deepEqual([code, message.includes(file), cause.test(message)], ["STORAGE", true, true]);
      }
      assert.deepEqual(
        [readFileSync(file, "utf8"), cause.test(log[0]), (await camera.setFrameRate(15)).exact],
        [text, true, true],
      );
    }
  });

  test("a damaged file does not stop pictures", async (t) => {
    const camera = await (await simulate(t, [webcam()], stateWith(t, STORED.slice(0, 200)))).open();
    assert.deepEqual([...(await camera.snapshot({ skip: 0 })).subarray(0, 2)], [0xff, 0xd8]);
  });

  test("a default that has been cleared is kept as a profile, and is not applied at the next start", async (t) => {
    const state = stateWith(t, STORED);
    const first = await simulate(t, [webcam()], state);
    await (await first.open()).profiles.setDefault(null);
    await first.agent.close();
    const camera = await (await simulate(t, [webcam()], state)).open();
    assert.deepEqual([(await camera.settings()).width, names(await camera.profiles.list())], [640, ["night"]]);
  });

  test("a name is only ever text inside the camera's file", async (t) => {
    const { open, stateDir } = await simulate(t);
    const { profiles } = await open();
    const odd = ["../../token", "/etc/x", "..", "__proto__", "a\0b", "CON"];
    await Promise.all(odd.map((name) => profiles.save(name)));
    assert.deepEqual(names(await profiles.list()), odd);
    assert.deepEqual(readdirSync(stateDir, { recursive: true }).sort(), ["profiles", join("profiles", `${ID}.json`)]);
    assert.equal((await failure(profiles.save("  "))).code, "INVALID_ARGUMENT");
  });

  test("deleting the default clears it; viewers and others' leases cannot edit", async (t) => {
    const { open } = await simulate(t, [webcam()], stateWith(t, STORED));
    const [owner, other, viewer] = [await open(), await open(), await open(DEMO.webcam, { token: VIEW_TOKEN })];
    await owner.lease("mine");
    assert.deepEqual(
      [(await failure(other.profiles.delete("night"))).code, (await failure(viewer.profiles.delete("night"))).code],
      ["LEASED", "READ_ONLY"],
    );
    await owner.profiles.delete("night");
    assert.deepEqual(await owner.profiles.save("night"), [{ name: "night", isDefault: false, problems: [] }]);
    assert.match((await failure(viewer.profiles.export("nihgt"))).message, /Did you mean night/);
  });

  test("kill -9 in the middle of saving loses nothing that was acknowledged", async (t) => {
    const stateDir = scratchFolder(t);
    let acknowledged = 0;
    for (let round = 0; round < 5; round++) {
      const agent = await agentProcess(t, [], { stateDir });
      const { profiles } = await (await connect(agent.link, { reconnect: false })).open(DEMO.webcam);
      if (round) assert.ok([0, 1].includes(JSON.parse(await profiles.export("count")).settings.width - acknowledged));
      const files = readdirSync(join(stateDir, "profiles"));
      if (round) assert.ok(nonEmpty(files).every((name) => name.endsWith(".json")));
      else assert.deepEqual(files, []);
      const saving = (async () => {
        for (let width = acknowledged + 1; width < 1e5; acknowledged = width++) await profiles.save("count", { width });
      })();
      const before = acknowledged;
      await until(() => acknowledged > before);
      await sleep(round * 7);
      agent.child.kill("SIGKILL");
      assert.equal((await failure(saving)).code, "CONNECTION_LOST");
    }
  });
});
