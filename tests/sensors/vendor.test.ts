// The payloads here are written out from the makers' notes, apart from the agent's table.
import { DESK, exec, open, plug, sharedAgent, TOKEN, v4l2ctl } from "../kernel/lab/lab.ts";
import { button, choose, openPage } from "../support/browser.ts";
import { cliFor } from "../support/commands.ts";
import { assert, failure, nonEmpty, suite, until } from "../support/suite.ts";

process.env.LAB_BOARD = "sensors";

const PERIPHERAL = "ffe52d21-8030-4e2c-82d9-f587d00540bd";
const BRIO = "49e40215-f434-47fe-b158-0e885023e51b";
const RAZER = "23e49ed0-1178-4f31-ae52-d2fb8a8d3b48";
const OBSBOT = "9a1e7291-6843-4683-6d92-39bc7906ee49";
const zeros = (bytes) => "00".repeat(bytes);

let count = 0;

async function withUnit(t, usb, guid, selectors, more = {}) {
  const log = `/run/unit-${++count}.log`;
  const webcam = await plug(t, { ...DESK, serial: `UNIT${count}`, usb, log, unit: { guid, selectors, ...more } });
  const camera = await open(t, webcam.path);
  const lines = async () => [...(await exec(`cat ${log} 2>/dev/null; : >${log}`)).matchAll(/^(\d+) unit (.*)/gm)];
  const own = async () => (await camera.controls()).filter(({ origin }) => origin === "vendor");
  const names = async () => (await own()).map(({ name }) => name);
  return { webcam, camera, own, names, lines, writes: async () => (await lines()).map(([, , write]) => write) };
}

suite("vendor controls on uvcvideo", (test) => {
  test("a Logitech's LED changes in one byte, is put back, is watched, and comes back with a profile", async (t) => {
    const { camera, webcam, own, writes } = await withUnit(t, "046d:0853", PERIPHERAL, {
      1: zeros(4),
      2: "00",
      9: "aa03bb14cc",
      3: "ee",
    });
    const before = await v4l2ctl(webcam.path, "-l");
    const [led, ...others] = await own();
    assert.deepEqual(
      [led.name, led.kind, led.value, led.menu.map(({ label }) => label)],
      ["led_mode", "value", 3, ["off", "on", "blink", "auto"]],
    );
    assert.deepEqual(
      others.map(({ name, kind }) => `${name} ${kind}`),
      ["led_frequency value", "pan_tilt_step action", "recentre action", "preset_recall action", "preset_save action"],
    );
    await camera.watch(() => {});
    assert.equal(
      (await cliFor(t, (await sharedAgent()).url, TOKEN)(`-d ${webcam.path} -c led_mode=off -C led_mode`)).stdout,
      "led_mode: 0 (off)\n",
    );
    await until(() => camera.current.controls.find(({ id }) => id === led.id).value === 0);
    assert.equal(
      (await failure(camera.apply({ controls: { led_mode: "blink", gain: 9999 } }, { strict: true }))).restored,
      true,
    );
    assert.deepEqual(await writes(), ["9 aa00bb14cc", "9 aa02bb14cc", "9 aa00bb14cc"]);

    await camera.apply({ controls: { pan_tilt_step: "right", recentre: "both", preset_recall: 8, preset_save: 1 } });
    assert.deepEqual(await writes(), ["1 fffe0000", "2 03", "2 13", "2 04"]);

    const page = await openPage(t, `${(await sharedAgent()).url}#token=${TOKEN}&device=${webcam.path}&view=controls`);
    await choose(page, "Preset Save", "3");
    await choose(page, "Preset Recall", "2");
    await button(page, "Run Preset Recall").click();
    await choose(page, "LED Mode", "blink");
    await button(page, "Undo LED Mode").click();
    await button(page, "Undo LED Mode").waitFor({ state: "detached" });
    assert.deepEqual(await writes(), ["2 0d", "9 aa02bb14cc", "9 aa00bb14cc"]);

    await camera.profiles.save("dark", {
      controls: { ...(await camera.settings()).controls, preset_recall: 1, preset_save: 1 },
    });
    await camera.profiles.setDefault("dark");
    await camera.resetControls();
    assert.ok(nonEmpty(await writes()).every((write) => write.startsWith("9 aa03")));
    assert.equal(await v4l2ctl(webcam.path, "-l"), before);
    await webcam.replug();
    await until(async () => (await camera.getControl("led_mode")).value === 0);
    assert.ok(nonEmpty(await writes()).every((write) => write.startsWith("9 aa00")));
  });

  test("a Kiyo Pro's values are sent at a safe pace, and never claimed or rolled back", async (t) => {
    const { camera, own, lines, writes } = await withUnit(t, "1532:0e05", RAZER, { 1: zeros(8) });
    assert.equal((await failure(camera.apply({ controls: { hdr: "on" } }, { strict: true }))).restored, true);
    await camera.apply({ controls: { hdr: "on" } }, { dryRun: true });
    await camera.resetControls();
    assert.deepEqual(await writes(), []);
    const { exact, adjusted } = await camera.apply({ controls: { field_of_view: "narrow", hdr: "on" } });
    assert.deepEqual(
      [exact, adjusted.map(({ reason }) => /neither confirmed nor undone/.test(reason))],
      [false, [true, true]],
    );
    const sent = await lines();
    assert.deepEqual(
      sent.map(([, , write]) => write),
      ["1 ff01000302000000", "1 ff01010302000000", "1 ff02010000000000"],
    );
    assert.ok(sent.slice(1).every(([, at], index) => at - sent[index][1] >= 49));
    const [view] = await own();
    assert.deepEqual(
      [view.kind, view.value, view.lastSent, (await camera.settings()).controls.hdr],
      ["value", null, 2, 1],
    );
  });

  for (const [what, usb, guid, selectors, more, controls, expected] of [
    ["a Brio", "046d:085e", BRIO, { 5: "00" }, {}, { field_of_view: "65" }, ["5 02"]],
    ["an MX Brio", "046d:0944", BRIO, { 5: "00", 13: "01" }, {}, { field_of_view: 1 }, ["13 00", "5 01"]],
    [
      "a Dell",
      "413c:c015",
      RAZER,
      { 1: zeros(8) },
      {},
      { field_of_view: 1, auto_framing: 1 },
      ["1 ff10014e00000000", "1 ff14010100000000"],
    ],
    [
      "an OBSBOT",
      "3564:fef8",
      OBSBOT,
      { 6: zeros(60) },
      { status: `${zeros(24)}02${zeros(3)}01${zeros(31)}` },
      { tracking: "upper body" },
      [`6 16020201${zeros(56)}`],
    ],
  ]) {
    test(`${what} gets its own bytes`, async (t) => {
      const { camera, writes } = await withUnit(t, usb, guid, selectors, more);
      const { exact } = await camera.apply({ controls });
      assert.deepEqual([await writes(), exact], [expected, what !== "a Dell"]);
    });
  }

  for (const [what, ...unit] of [
    ["a model that is not listed", "046d:0825", BRIO, { 5: "00" }],
    ["a unit with another length", "046d:085e", BRIO, { 5: "0000" }],
    ["a unit that fails", "046d:085e", BRIO, { 5: "00" }, { isBroken: true }],
  ]) {
    test(`${what} gets no write, and keeps its other controls`, async (t) => {
      const { camera, names, writes } = await withUnit(t, ...unit);
      assert.equal((await failure(camera.setControl("field_of_view", 1))).code, "NOT_FOUND");
      assert.equal((await failure(camera.ioctl("VIDIOC_S_CTRL", { id: 0xf1_1003, value: 1 }))).errno, "EINVAL");
      assert.deepEqual([await names(), await writes(), (await camera.setControl("gain", 5)).exact], [[], [], true]);
    });
  }
}, 240);
