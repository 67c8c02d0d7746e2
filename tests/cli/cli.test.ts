import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { edidInfoLines } from "../../client/cli/print/edid.ts";
import { decimals } from "../../client/cli/print/words.ts";
import { parseControls } from "../../protocol/node/flags/suboptions.ts";
import { assertColours, bars, barsIn } from "../support/bars.ts";
import { cliFor } from "../support/commands.ts";
import { sampleEdid } from "../support/edid.ts";
import { DEMO, simulate, TOKEN, webcam, withQuirks } from "../support/simulator.ts";
import { assert, failure, scratchFolder, suite } from "../support/suite.ts";

async function setUp(t, devices?) {
  const lab = await simulate(t, devices);
  return { ...lab, cli: cliFor(t, lab.url, TOKEN) };
}

suite("v4l2-remote", (test) => {
  test("sets run before gets, whatever their order, and flags may be shortened and joined", async (t) => {
    const { cli } = await setUp(t);
    const { stdout, status } = await cli(
      "-P -Cgain,focus_auto --set-ctrl=gain=5 -p 30000/1001 --set-fmt-video pixelformat=MJPG -d0 --list-ctrls-menu",
    );
    assert.match(
      stdout,
      /^Frame rate set to 29.970 fps\ngain: 5\nfocus_auto: 1\nStreaming Parameters Video Capture:\n.*\(2997\/100\).*\t1: 50 Hz\n/s,
    );
    assert.equal(status, 0);
  });

  test("arguments give the same result however they are typed", async (t) => {
    for (const args of [
      [
        "-v",
        "width=1280,height=720,pixelformat=MJPG",
        "-p",
        "29.97",
        "-c",
        "auto_exposure=1,exposure_time_absolute=99,focus_automatic_continuous=0",
      ],
      [
        "-v",
        " 1280×720 , mjpeg",
        "-p",
        "29,97 fps",
        "-c",
        "Exposure_Absolute = 99, EXPOSURE_AUTO=manual",
        "-c",
        "Focus, Automatic Continuous=OFF",
      ],
      [
        "-v",
        "\ufeffWidth=1280,HEIGHT= 720\r",
        "-v",
        "pixelformat=1",
        "--SET-PARM",
        "30000/1001\r",
        "-c",
        "0x9a0902=0x63,auto_exposure=Manual Mode,focus_auto=no,",
      ],
    ]) {
      const { cli, open } = await setUp(t);
      const { stderr } = await cli(args);
      const { format, width, fps, controls } = await (await open()).settings();
      assert.deepEqual(
        [stderr, format, width, fps, controls.exposure_time_absolute, controls.focus_automatic_continuous],
        ["", "MJPG", 1280, "2997/100", 99, 0],
      );
    }
  });

  test("flags for the output stop no script, and a node without video says what it is", async (t) => {
    const { cli } = await setUp(t);
    const quiet = await cli("-kw --verbose --stream-poll --set-ctr brightness=140 -C brightness");
    assert.deepEqual([quiet.status, quiet.stdout], [0, "brightness: 140\n"]);
    const silent = await cli("--silent -c focus_absolute=5");
    assert.deepEqual([silent.status, silent.stderr], [255, ""]);
    assert.deepEqual([(await cli("-d 0")).status, (await cli("-d 9")).status], [0, 1]);
    const { status, stdout } = await cli("-d 1 --all --list-formats-ext");
    assert.deepEqual([status, /Device Caps.*\n\t\tMetadata Capture/.test(stdout)], [0, true]);
    assert.match((await cli("--help-edid")).stdout, /--set-edid/);
  });

  test("an EDID is the same from any file, is checked, is put back after a failure, and is kept by a profile", async (t) => {
    const { cli, open } = await setUp(t);
    const [camera, edid] = [await open(DEMO.grabber), sampleEdid()];
    const hex = edid.toString("hex");
    const set = (input, more = "") => cli(`-d 2 --clear-edid 2 --set-edid pad=2,file=-${more}`, { input });
    await set(edid);
    const printed = async (format) => (await cli(`-d 2 --get-edid pad=2,format=${format}`)).bytes;
    const notepad = Buffer.from(`\ufeff# mine\r\n${hex.toUpperCase()}\r\n`, "utf16le");
    for (const input of [await printed("hex"), await printed("raw"), await printed("carray"), notepad]) {
      assert.equal((await set(input)).stderr, "");
      assert.deepEqual(Buffer.from(await camera.getEdid({ pad: 2 })), edid);
    }
    assert.match((await set(`${hex.slice(0, -2)}00`)).stderr, /Block 1 .* wrong checksum/);
    assert.match((await set(hex.slice(2))).stderr, /has 255 bytes/);
    assert.match((await set(`${hex}\nzz`)).stderr, /Line 2 of the EDID has "zz"/);
    assert.equal((await set(`${hex.slice(0, -2)}00`, " --fix-edid-checksums -i HDMI --save-profile hdmi")).status, 0);

    const failed = await failure(camera.apply({ edid: sampleEdid(2), controls: { hue: 999 } }, { strict: true }));
    assert.deepEqual([failed.restored, (await camera.settings()).edid], [true, hex]);
    await camera.apply({ edid: "" });
    await camera.apply({ input: 0 });
    assert.match((await failure(camera.apply({ edid }))).message, /takes no EDID on input 0/);
    await camera.profiles.apply("hdmi");
    assert.deepEqual(Buffer.from(await camera.getEdid()), edid);
  });

  test("underscan and DCI-P3 are read from CTA-861's bits, where v4l2-ctl 1.22 reads others", () => {
    const edid = sampleEdid();
    edid[131] = 0x40;
    edid[edid.indexOf(0x4d) + 1] = 0x80;
    assert.match(edidInfoLines(edid).join(), /Underscanned: no.*Audio: +yes.*DCI-P3: +yes/);
  });

  test("commas stay in lists, labels and quoted text", () => {
    assert.deepEqual(parseControls(['m=1,2,3,s="a,b=c",t=007', "u=Low, soft"]), {
      m: "1,2,3",
      s: "a,b=c",
      t: "007",
      u: "Low, soft",
    });
  });

  test("an exact half is rounded as printf does", () => {
    assert.deepEqual(
      [1 / 16, 3 / 16, 1 / 30, 0.0125].map((value) => decimals(value)),
      ["0.062", "0.188", "0.033", "0.013"],
    );
  });

  test("a mistake is named, exits with 1, and changes nothing", async (t) => {
    const { cli, log } = await setUp(t);
    for (const [args, message] of [
      ["--stream-dmabuf", /--stream-dmabuf is not supported: the buffers/],
      ["-T", /-T is not supported: tuners/],
      ["--log-stat", /--log-stat is not supported: .*kernel log/],
      ["--list-formats 0x3001", /media bus code other than 0/],
      ["--set-edid type=hdmy", /Did you mean hdmi\?/],
      ["--set-edid type=hdmi,file=x", /not both/],
      ["--set-edid type=vga,audio", /lacks the CTA-861 data that audio/],
      ["--set-edid type=hdmi,audio=0", /takes no value/],
      ["--set-edid type=hdmi,pa=1.2", /such as 1.0.0.0/],
      ["--set-edid file=/dev/zero", /too large/],
      ["--import-profile /dev/zero", /too large/],
      ["--list-f", /could be --list-formats or/],
      ["--set-parn 3", /Did you mean --set-parm\?/],
      ["-c brigthness=3", /Did you mean brightness\?/],
      ["-c gain", /takes NAME=VALUE/],
      ["-c gain=1.5.1", /takes a whole number/],
      ["-v widht=3", /Did you mean width\?/],
      ["-v width=3,640x480", /gives width twice/],
      ["-v width=wide", /whole number for width/],
      ["-v pixelformat=ABCD", /choices are "YUYV", "MJPG"/],
      ["-p 29,970", /could be 29.970 or 29970/],
      ["-p 30 fps", /"fps" belongs to no flag/],
      ["--get-selection target=all", /one of crop, crop_default/],
      ["-d 9", /not the id or path/],
      ["-d 1", /metadata/],
      ["--token no", /token is wrong/],
      ["-p", /argument missing/],
    ]) {
      const { status, stderr, stdout } = await cli(`-c contrast=1 ${args}`);
      assert.deepEqual([status, stdout], [1, ""], args);
      assert.match(stderr, message);
    }
    assert.deepEqual(
      log.filter((line) => line.includes(" changed ")),
      [],
    );
  });

  test("an adjustment is a note, or with --strict a failure that restores; the gets still run", async (t) => {
    const { cli } = await setUp(t);
    const strict = await cli("--strict -v 1280x720 -p 30 -V");
    assert.deepEqual([strict.status, /640\/480/.test(strict.stdout)], [255, true]);
    const lax = await cli("-v 1280x720 -p 30");
    assert.deepEqual(
      [lax.status, lax.stdout, lax.stderr],
      [
        0,
        "Frame rate set to 10.000 fps\n",
        "Asked for 30 fps, the driver grants 10 fps. MJPG 1280x720 offers 30 fps.\n",
      ],
    );
  });

  test("--json is one document, with errors in it", async (t) => {
    const { cli } = await setUp(t);
    const { applied, values, parm, info } = await cli.json(
      `-d ${DEMO.sensor} --all -p 50 -C exposure,colour_matrix -c colour_matrix=1,2,3,4,5,6,7,8,9`,
    );
    assert.deepEqual(
      [applied[0].granted.fps, values, parm.type, info.simulated],
      [50, { exposure: 5_000_000, colour_matrix: [1, 2, 3, 4, 5, 6, 7, 8, 9] }, 9, true],
    );
    assert.deepEqual(
      (await cli.json("-c focus_absolute=5")).errors.map(({ code, errno }) => [code, errno]),
      [["BLOCKED", "EACCES"]],
    );
  });

  test("an unknown rate is invalid, not Infinity, and an encoder's two rates are set in one command", async (t) => {
    const unknown = withQuirks(webcam(), () => ({
      VIDIOC_G_PARM: () => ({ capture: { capturemode: 1, timeperframe: { numerator: 1000 } } }),
    }));
    assert.match(
      (await (await setUp(t, [unknown])).cli("-P")).stdout,
      /Capture mode {5}: high quality\n\tFrames per second: invalid \(0\/1000\)/,
    );
    const { parm, outputParm } = await (await setUp(t)).cli.json(
      `-d ${DEMO.encoder} -p 25 --set-output-parm 50 -P --get-output-parm`,
    );
    assert.deepEqual([parm.capture.timeperframe.denominator, outputParm.output.timeperframe.denominator], [25, 50]);
  });

  test("profiles are saved, made the default, exported, imported, applied and deleted", async (t) => {
    const { cli } = await setUp(t);
    assert.equal(
      (await cli("-c gain=7 --save-profile day --default-profile day --list-profiles")).stdout,
      "day (default)\n",
    );
    const file = join(scratchFolder(t), "exported.json");
    writeFileSync(file, (await cli("--export-profile day --delete-profile day -c gain=0")).stdout);
    assert.equal(
      (await cli(["--import-profile", file, "--apply-profile", "day", "-C", "gain", "--list-profiles"])).stdout,
      "Frame rate set to 30.000 fps\ngain: 7\nday\n",
    );
    assert.match(
      (await cli("--import-profile - --profile-name day", { input: '{"fps": 15}' })).stderr,
      /another profile.*--replace/,
    );
    assert.equal((await cli("-c nope=1 --save-profile broken --list-profiles")).stdout, "day\n");
  });

  test("--measure shows progress and the cause, and --snapshot saves a JPEG", async (t) => {
    const { cli } = await setUp(t);
    const file = join(scratchFolder(t), "now.jpg");
    const { stdout, stderr } = await cli([
      "-c",
      "auto_exposure=1,exposure_absolute=1000",
      "--measure",
      "1.5",
      "--snapshot",
      file,
    ]);
    assert.match(stdout, /Granted +: 30.000 fps\n\tMeasured +: 10.000 fps.*Likely cause: Exposure is 100 ms/s);
    assert.match(stderr, /of 1.5 s: 10.00 fps/);
    assertColours(await barsIn(readFileSync(file)), bars());
    assertColours(await barsIn((await cli("--snapshot -")).bytes), bars());
  });

  test("--watch prints changes, as text or JSON lines, until it is interrupted", async (t) => {
    const { cli, open, kernel } = await setUp(t);
    const watchers = [cli.start("--watch"), cli.start("--watch --json")];
    for (const watcher of watchers) await watcher.printed(/Watching/);
    await (await open()).apply({ fps: 15, controls: { power_line_frequency: 1 } });
    kernel.unplug(DEMO.webcam);
    for (const watcher of watchers)
      await watcher.printed(/unplugged|"present":false/).then(() => watcher.child.kill("SIGINT"));
    const [text, json] = await Promise.all(watchers.map(({ ended }) => ended));
    assert.deepEqual([text.status, text.stdout], [0, "rate: 15 fps\npower_line_frequency: 1 (50 Hz)\nunplugged\n"]);
    assert.equal(JSON.parse(json.stdout.split("\n")[0]).change.frameRate.fps, 15);
  });
}, 120);
