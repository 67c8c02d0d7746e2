import { assertColours, bars, MJPEG_BARS } from "../support/bars.ts";
import {
  assertAccessible,
  barsShown,
  button,
  choose,
  enter,
  field,
  figure,
  openPage,
  sees,
  type,
  untilFigure,
} from "../support/browser.ts";
import { TOKEN as SIMULATOR_TOKEN, simulate } from "../support/simulator.ts";
import { assert, suite, until } from "../support/suite.ts";
import { DESK, exec, open, sharedAgent, sharedWebcam, streamer, TOKEN, v4l2ctl, vivid } from "./lab/lab.ts";
import { motorWebcam, moves, untilHeadAt } from "./lab/motors.ts";

const visit = async (t, path) => openPage(t, `${(await sharedAgent()).url}#token=${TOKEN}&device=${path}`);

suite("the page on real drivers", (test) => {
  test("Chromium sets 29.97 fps on uvcvideo, and v4l2-ctl reads back 2997/100", async (t) => {
    const path = await sharedWebcam(DESK);
    const page = await visit(t, path);
    await choose(page, "Format", "MJPG");
    await choose(page, "Size", "1280");
    await button(page, "7.5 fps").waitFor();
    await page.getByText("Advanced").click();
    await type(field(page, "Interval numerator"), 1001, "Tab", 30000, "Enter");
    await untilFigure(page, "Granted", 29.97);
    assert.match(await v4l2ctl(path, "-V -P"), /1280\/720.*29\.970 \(2997\/100\)/s);
    await v4l2ctl(path, "-p 60 -c contrast=17");
    await untilFigure(page, "Granted", 60);
    await until(async () => (await field(page, "Contrast").inputValue()) === "17");
    assert.equal(await figure(page, "Requested"), Number.NaN);
  });

  test("an exposure of 1000 gives 10 fps where 30 was granted, and the page says why", async (t) => {
    const path = await sharedWebcam(DESK);
    await v4l2ctl(path, "-v width=640,height=480,pixelformat=MJPG -p 30");
    const page = await visit(t, path);
    await button(page, "Start preview").click();
    await sees(page, "Live");
    assertColours(await barsShown(page.locator("canvas")), MJPEG_BARS);
    await choose(page, "Exposure mode", "Manual");
    await enter(field(page, "Exposure time, in ms"), 100);
    await untilFigure(page, "Measured", 10, 0.3);
    await sees(page, "Exposure is 100 ms");
    assert.equal(await figure(page, "Granted"), 30);
    await button(page, "Set exposure to 33.3 ms").click();
    await until(async () => /: 333/.test(await v4l2ctl(path, "-C exposure_time_absolute")));
    for (const step of ["Set exposure to 33.3 ms", "Exposure time", "Exposure mode"])
      await button(page, `Undo ${step}`).click();
    await until(async () => /: 3/.test(await v4l2ctl(path, "-C auto_exposure")));
  });

  test("while another program streams, the page names it, controls work, and its stream can be shown", async (t) => {
    const path = await sharedWebcam(DESK);
    const { pid, stop } = await streamer(t, path);
    const page = await visit(t, path);
    await sees(page, "v4l2-ctl is streaming this camera at 320x240");
    await button(page, "Start preview").click();
    await sees(page, "Another program is using the camera.");
    await page.getByText("Details").click();
    await sees(page, `It is held by v4l2-ctl (pid ${pid})`);
    await enter(field(page, "Gain, as a number"), 21);
    await until(async () => /: 21/.test(await v4l2ctl(path, "-C gain")));
    const other = await simulate(t);
    await enter(
      page.getByLabel(/Show the stream of/),
      `${other.url}devices/${(await other.agent.devices())[0].id}/stream.mjpg?token=${SIMULATOR_TOKEN}`,
    );
    await until(async () => (await page.locator(".screen img").evaluate((image) => image.naturalWidth)) === 640);
    await assertAccessible(page);
    await stop();
    for (const text of [`pid ${pid}`, "is streaming"])
      await page.getByText(text).first().waitFor({ state: "detached" });
  });

  test("typing, a held key and a held pointer drive the head, and neither Reset all nor the copied command runs a motor", async (t) => {
    const webcam = await motorWebcam();
    const page = await visit(t, webcam.path);
    await button(page, "Details of Pan").click();
    await enter(field(page, "Pan, raw value"), 180_000);
    await sees(page, "On its way");
    await enter(field(page, "Tilt, in degrees"), 20);
    assert.equal(await field(page, "Pan").inputValue(), "180000");
    assert.ok(await field(page, "Pan, raw value").evaluate((input) => input.scrollWidth <= input.clientWidth));
    await untilHeadAt(webcam.path, 180_000, 72_000);
    await page.getByText("On its way").first().waitFor({ state: "detached" });
    await button(page, "Reset all").click();
    await sees(page, "Left as they are: Pan; Tilt.");
    assert.deepEqual(moves(await webcam.writes()), ["panTilt 180000 0", "panTilt 180000 72000"]);

    const speeds = (expected) =>
      until(async () => (await v4l2ctl(webcam.path, "-C pan_speed,tilt_speed")).match(/-?\d/g).join() === expected);
    await button(page, "Pan motor, hold to decrease").hover();
    await page.mouse.down();
    await speeds("-1,0");
    await page.mouse.move(0, 0);
    await page.mouse.up();
    await speeds("0,0");
    await button(page, "Tilt up").focus();
    await page.keyboard.down(" ");
    await page.keyboard.down("ArrowRight");
    await speeds("1,1");
    await page.keyboard.up(" ");
    await page.keyboard.up("ArrowRight");
    await speeds("0,0");
    assert.equal(await button(page, "Zoom motor, hold to increase").isDisabled(), true);
    await assertAccessible(page);

    await button(page, "Copy as v4l2-ctl command").click();
    const command = await field(page, "v4l2-ctl command").inputValue();
    // uvcvideo cannot stop this zoom's speed, so the pad steps its position.
    await button(page, "Zoom in").click();
    await until(async () => Number(/\d+/.exec(await v4l2ctl(webcam.path, "-C zoom_absolute"))) > 100);
    await button(page, "Pan right").hover();
    await page.mouse.down();
    await speeds("1,0");
    await page.close();
    await speeds("0,0");
    await motorWebcam();
    await exec(command);
    assert.deepEqual(moves(await webcam.writes()).sort(), ["panTilt 180000 72000", "zoom 100"]);
  });

  test("vivid's controls stay usable, and the copied command brings its settings back", async (t) => {
    const path = await vivid();
    const camera = await open(t, path);
    await camera.apply({
      input: 1,
      standard: "NTSC",
      width: 640,
      height: 400,
      crop: { left: 8, width: 600 },
      controls: { contrast: 99, string: "a'$(" },
    });
    const page = await visit(t, path);
    await field(page, "Search controls").fill("test pat");
    await choose(page, "Test Pattern", "100% Colorbar");
    t.after(() => v4l2ctl(path, "-c test_pattern=0"));
    await until(async () => /: 1 /.test(await v4l2ctl(path, "-C test_pattern")));
    await field(page, "Search controls").fill("");
    await button(page, "Copy as v4l2-ctl command").click();
    await until(async () => /test_pattern=1/.test(await field(page, "v4l2-ctl command").inputValue()));
    const [command, before] = [await field(page, "v4l2-ctl command").inputValue(), await camera.settings()];
    await assertAccessible(page);
    await camera.apply({ standard: "PAL" });
    await camera.apply({ input: 0, controls: { contrast: 1, string: "zz" } });
    await exec(command);
    assert.deepEqual(await camera.settings(), before);
    await camera.apply({ input: 0, width: 640, height: 360, controls: { contrast: 128, test_pattern: 1 } });
    await button(page, "Start preview").click();
    await sees(page, "Live");
    assertColours(await barsShown(page.locator("canvas")), bars());
  });
}, 240);
