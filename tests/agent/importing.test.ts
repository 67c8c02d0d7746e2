import { cliFor } from "../support/commands.ts";
import { motorWebcam } from "../support/motor-webcam.ts";
import { SETTINGS_FILES } from "../support/settings-files.ts";
import { DEMO, simulate, TOKEN } from "../support/simulator.ts";
import { assert, failure, suite } from "../support/suite.ts";

const EXPECTED = {
  controls: {
    "0x00980900 brightness": 90,
    "0x00980918 power_line_frequency": 1,
    "0x009a0901 auto_exposure": 1,
    "0x009a0902 exposure_time_absolute": 321,
  },
};

const WAYS = {
  "as it is": (text) => text,
  "Notepad's UTF-16": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "big-endian, with no mark": (text) => Buffer.from(text, "utf16le").swap16(),
  "a mark and old line ends": (text) => `\ufeff${text.replaceAll("\n", "\r")}`,
  "a Latin-1 comment": (text) => Buffer.from(`# für die Düse\n${text}`, "latin1"),
  "from a web page": (text) => text.replaceAll(" ", "\u00a0").replaceAll("\n", " \n\n"),
  "in a quoted code block": (text) => `\`\`\`text\n${text}\n\`\`\``.replace(/^/gm, "> "),
  "with tabs": (text) => text.replace(/ +/g, "\t"),
};

async function imported({ profiles }, file) {
  const [{ leftOut }] = await profiles.import(file, { name: "it", replace: true });
  return { settings: JSON.parse(await profiles.export("it")).settings, leftOut };
}

suite("other tools' settings", (test) => {
  test("each layout gives the same profile, however it was saved or pasted", async (t) => {
    const camera = await (await simulate(t)).open();
    for (const [kind, text] of Object.entries(SETTINGS_FILES))
      for (const [way, spoil] of Object.entries(WAYS))
        assert.deepEqual((await imported(camera, spoil(text))).settings, EXPECTED, `${kind}, ${way}`);
    for (const text of [
      SETTINGS_FILES.listing.replace(/\s+/g, " "),
      SETTINGS_FILES.listing.replaceAll(" default", "\ndefault"),
    ])
      assert.deepEqual(await imported(camera, text), { settings: EXPECTED, leftOut: [] });
  });

  test("--all brings back the input, the standard, the crop, the mode and every type of control", async (t) => {
    const { url, open } = await simulate(t);
    for (const [device, settings] of [
      [DEMO.grabber, { input: 1, standard: "NTSC", width: 320, height: 240, crop: { left: 16, width: 640 } }],
      [DEMO.webcam, { format: "MJPG", width: 1280, height: 720, fps: 29.97, controls: { gain: 4 } }],
      [
        DEMO.sensor,
        { fps: 50, controls: { trigger_lines: 0x80000001, user_label: "a flags=b", metering_area: "4x3" } },
      ],
    ]) {
      const camera = await open(device);
      const before = await camera.settings();
      await camera.apply(settings);
      const wanted = await camera.settings();
      await imported(camera, (await cliFor(t, url, TOKEN)(`-d ${device} --all`)).stdout);
      await camera.apply(before);
      await camera.profiles.apply("it");
      assert.deepEqual(await camera.settings(), wanted);
    }
  });

  test("what the camera lacks, and what is no setting, is named and left out", async (t) => {
    const { open, kernel } = await simulate(t);
    const text = "gain=5,hue=3,power_line_frequency=3,focus_auto=1,focus_absolute=30,pixelformat=H264";
    assert.deepEqual(await imported(await open(), text), {
      settings: { controls: { "0x00980913 gain": 5, "0x009a090c focus_automatic_continuous": 1 } },
      leftOut: [
        "hue: the camera lacks it",
        'power_line_frequency: the camera lacks the entry "3"',
        "pixelformat: the camera lacks it",
        "focus_absolute: focus_automatic_continuous sets it",
      ],
    });
    assert.deepEqual((await imported(await open(DEMO.sensor), "brightness=1\ncalibrate=1\ntemperature=20")).leftOut, [
      "calibrate: an action or a motion, not a setting",
      "temperature: a reading, not a setting",
    ]);
    const head = await open(kernel.plug(motorWebcam([], { port: "9" })));
    assert.deepEqual(await imported(head, "10094856:Pan (Absolute):3600\n10094880:Pan (Speed):1"), {
      settings: { controls: { "0x009a0908 pan_absolute": 3600 } },
      leftOut: ["Pan (Speed): an action or a motion, not a setting"],
    });
    // Another driver's own control, under an id that this one uses for something else.
    const foreign = "9963776:Brightness:1\n10022913:Sharpen:1";
    assert.deepEqual((await imported(await open(DEMO.sensor), foreign)).leftOut, ["Sharpen: the camera lacks it"]);
  });

  test("several presets are all stored or none, and a name picks one", async (t) => {
    const { profiles } = await (await simulate(t)).open();
    const names = async () => (await profiles.list()).map(({ name }) => name);
    const file = "[preset_1]\ngain = 1\n[preset_3]\ngain = 3\n";
    assert.match((await failure(profiles.import(file, { name: "day" }))).message, /presets: "preset_1", "preset_3"/);
    await profiles.import(file, { name: "Preset_3" });
    assert.match(await profiles.export("preset_3"), /gain": 3/);
    assert.equal((await failure(profiles.import(file.replace("= 3", "= 4")))).code, "EXISTS");
    assert.deepEqual(await names(), ["Preset_3"]);
    await profiles.import(file, { defaultName: "camera" });
    assert.deepEqual(await names(), ["Preset_3", "preset_1"]);
  });

  test("anything ambiguous or broken gets a message with its line, and nothing is stored", async (t) => {
    const { profiles } = await (await simulate(t)).open();
    const { listing, guvcview, v4l2ctrl } = SETTINGS_FILES;
    for (const [file, message] of [
      ["exposure_auto=1\n\nauto_exposure=3", /^Line 3: auto_exposure is "3" here, and "1" in line 1/],
      [listing + listing.replace("value=90", "value=91"), /^Line 16: brightness is "91" here, and "90" in line 4/],
      [listing.replace(" value=321", ""), /^Line 12 has no value for exposure_time_absolute/],
      [listing.replace("value=321", "value=3\n21"), /^Line 12 has the value "3", which may go on/],
      [guvcview.replace("{321}", "{32"), /^Line 11 is not a control as guvcview writes it/],
      [`${v4l2ctrl}oops`, /^Line 5 is not a control as v4l2ctrl/],
      ["gain=1\nbrightness=1,5", /^Line 2: brightness takes a whole number/],
      ["gain=1\nbrightness=", /^Line 2 is not name=value/],
      ["gain=1\nauto_exposure=mode", /^Line 2: .* could be/],
      ["[a]\ngain=1\n[A]\ngain=2", /^Line 4 is in a second "A"/],
      ["tint=1", /Nothing in it is a setting of this camera. Left out: tint/],
      ["Dear diary", /It has no settings/],
      ["gain=1\n".repeat(2000), /1024 controls/],
      ["gain=1\n".repeat(20_000), /10000 lines/],
      ["x".repeat(600_000), /262144 bytes at most/],
    ])
      assert.match((await failure(profiles.import(file, { defaultName: "it" }))).message, message);
    assert.deepEqual(await profiles.list(), []);
  });
});
