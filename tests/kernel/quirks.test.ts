import { readSize } from "#built/codec-as/pictures/jpeg-reader";
import { barsIn } from "../support/bars.ts";
import { cliFor } from "../support/commands.ts";
import { assert, failure, suite, until } from "../support/suite.ts";
import { firstOf, viewing } from "../support/viewing.ts";
import { exec, open, sharedAgent, TOKEN, v4l2ctl } from "./lab/lab.ts";
import { loggedWebcam } from "./lab/traffic.ts";

const sizeOf = ({ width, height }) => `${width}x${height}`;
const formats = { MJPG: { "640x480": [666666, 1333333], "320x240": [666666] } };

suite("webcams with quirks, under uvcvideo", (test) => {
  test("a failed start is tried again, and JPEGs of another size than the mode's report their own", async (t) => {
    const webcam = await loggedWebcam(t, { formats, refusesStarts: 6, jpegSize: [320, 240] });
    const camera = await open(t, webcam.path);
    const { errno, message } = await failure(camera.snapshot());
    assert.deepEqual([errno, /tried 4 times/.test(message)], ["EIO", true]);

    await camera.watch(() => {});
    const viewer = viewing(t, camera);
    const frame = await viewer.more();
    assert.deepEqual(await webcam.writes(), ["start"]);
    assert.deepEqual([frame, readSize(frame.jpeg)].map(sizeOf), ["320x240", "320x240"]);
    const [small] = await firstOf(1, camera.frames({ width: 160, quality: 50 }));
    assert.deepEqual([small, readSize(small.jpeg)].map(sizeOf), ["160x120", "160x120"]);
    assert.deepEqual([camera.current.format, camera.current.stream.frameSize].map(sizeOf), ["640x480", "320x240"]);

    await camera.setFormat({ width: 320, height: 240 });
    await firstOf(2, camera.frames({ width: 160, quality: 50 }));
    await until(() => camera.current.stream.state === "running");
    assert.deepEqual(camera.current.stream, { state: "running" });
  });

  test("a default profile's exposure is in use after a replug, and no motor is written", async (t) => {
    const startsWith = { exposureMode: 1, focusAuto: 0 };
    const quirks = { formats, startsWith, needsAutomaticFirst: true, exposes: true, travelMs: 100, awayMs: 50 };
    const webcam = await loggedWebcam(t, quirks);
    const camera = await open(t, webcam.path);
    const controls = { auto_exposure: 1, exposure_time_absolute: 31, focus_automatic_continuous: 0 };
    const white = async () => (await barsIn(await camera.snapshot()))[0][0];
    await camera.apply({ controls });
    const ignored = await white();
    await camera.profiles.save("short", { controls });
    await camera.profiles.setDefault("short");
    const reports = [];
    await camera.watch(({ by, profiles }) => by === "default profile" && profiles && reports.push(profiles));
    await webcam.writes();
    await webcam.replug();
    await until(() => reports.length);
    assert.deepEqual(reports[0][0].problems, []);
    const writes = await webcam.writes();
    assert.deepEqual(
      writes.filter((write) => /^(exposureMode 8|focus|zoom|pan)/.test(write)),
      ["exposureMode 8", "focusAuto 0"],
    );
    // Three stops less take 36 from the lab's picture.
    const darker = ignored - (await white());
    assert.ok(darker > 30, `darker by ${darker}`);
  });

  test("repeated sizes and rates are given once, except by the command, and messages give true causes", async (t) => {
    const { path } = await loggedWebcam(t, {
      name: `${"x".repeat(30)}é`,
      formats,
      repeats: true,
      rounds: { exposure: [312, 625] },
      // The default, 2, is a mode that this camera does not have.
      limits: { exposureMode: [0, 0, 0b1001, 2] },
      startsWith: { exposureMode: 8 },
    });
    const camera = await open(t, path);
    const [{ sizes }] = await camera.modes();
    const lengths = sizes.map((size) => `${sizeOf(size)} ${size.intervals.length}`);
    assert.deepEqual([lengths, (await camera.intervals()).length], [["640x480 2", "320x240 1"], 2]);
    assert.deepEqual((await camera.state()).modes, await camera.modes());
    const cli = cliFor(t, (await sharedAgent()).url, TOKEN);
    const flags =
      "--list-formats-ext --list-framesizes MJPG --list-frameintervals width=640,height=480,pixelformat=MJPG";
    const listing = await v4l2ctl(path, flags);
    assert.ok(listing.match(/Discrete 320x240/g).length > 2);
    assert.equal((await cli(`-d ${path} ${flags}`)).stdout.trim(), listing.trim());

    assert.equal(await exec(`tail -c 2 /sys/class/video4linux/${path.slice(5)}/name | od -An -tx1 | xargs`), "c3 0a");
    assert.equal(camera.info.name, "x".repeat(30));

    const { skipped } = await camera.resetControls();
    assert.match(
      skipped.find(({ setting }) => setting === "exposure_time_absolute").reason,
      /auto_exposure is on and cannot be reset/,
    );
    const reasonFor = async (controls) => (await camera.apply({ controls })).adjusted[0].reason;
    assert.equal(
      await reasonFor({ auto_exposure: 1, exposure_time_absolute: 600 }),
      "exposure_time_absolute is 625, not 600: the device chose that value itself.",
    );
    assert.match(await reasonFor({ exposure_time_absolute: 5000 }), /625, not 5000: it goes from 3 to 2047, and the/);
    assert.equal(await reasonFor({ gain: 300 }), "gain is 255, not 300: it goes from 0 to 255.");
  });
}, 180);
