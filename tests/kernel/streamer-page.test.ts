// A printer owner's way through the page, beside the real ustreamer of another user.
import { assertColours, barsIn, MJPEG_BARS } from "../support/bars.ts";
import { assertAccessible, barsShown, button, choose, openPage, sees, untilFigure } from "../support/browser.ts";
import { assert, failure, suite, until } from "../support/suite.ts";
import { viewing } from "../support/viewing.ts";
import { DESK, exec, plug, TOKEN, v4l2ctl } from "./lab/lab.ts";
import { unprivilegedAgent, ustreamer } from "./lab/users.ts";

async function visit(t, agent, path) {
  const page = await openPage(t, `${agent.url}#token=${TOKEN}&device=${path}`);
  page.setDefaultTimeout(120_000);
  return page;
}

suite("the page beside ustreamer", (test) => {
  test("it names ustreamer, shows its picture through a restart, and applies what it can of a profile", async (t) => {
    const { path } = await plug(t, DESK);
    const first = await ustreamer(t, path);
    const agent = await unprivilegedAgent(t);
    const camera = await (await agent.connect(t)).open(path);
    await camera.profiles.save("print", { format: "MJPG", width: 1280, height: 720, controls: { gain: 33 } });
    const page = await visit(t, agent, path);
    await sees(page, "ustreamer is streaming this camera at 640x480, 15 fps");
    await button(page, "Start preview").click();
    await sees(page, "The picture comes from ustreamer.");
    await untilFigure(page, "Measured", 15, 8);
    assertColours(await barsShown(page.locator(".screen canvas").first()), MJPEG_BARS, 12);
    await button(page, "Apply").click();
    await sees(page, "because ustreamer is streaming this camera: format and size");
    assert.match(await v4l2ctl(path, "-C gain"), /: 33/);
    await assertAccessible(page);
    await page.close();

    assertColours(await barsIn(await camera.snapshot()), MJPEG_BARS);
    assert.equal((await failure(camera.rawFrames().next())).code, "BUSY");
    const viewer = viewing(t, camera);
    assert.equal((await viewer.more()).source, "ustreamer");
    await first.stop("TERM");
    await ustreamer(t, path, "-m MJPEG -r 1280x720 -f 8 -p 8081");
    await until(() => viewer.frames.at(-1).width === 1280, 90);
    assert.equal(viewer.frames.at(-1).source, "ustreamer");
  });

  test("with a hook, a new size and rate cost one restart", async (t) => {
    const { path } = await plug(t, DESK);
    const first = await ustreamer(t, path);
    await exec(`printf '#!/bin/sh\\necho $V4L2_FORMAT $V4L2_WIDTH $V4L2_HEIGHT $V4L2_FPS >>/run/page-hook.log\\n' >/run/page-hook
      chmod 755 /run/page-hook; install -m 666 /dev/null /run/page-hook.log`);
    const page = await visit(t, await unprivilegedAgent(t, { flags: `--restart-hook ${path}=/run/page-hook` }), path);
    await sees(page, "Changing the format, size or rate restarts it.");
    await choose(page, "Size", "1920 × 1080");
    await choose(page, "Frame rate", "30 fps");
    await assertAccessible(page);
    await button(page, "Apply and restart ustreamer").click();
    await until(() => exec("cat /run/page-hook.log"), 90);
    await first.stop("TERM");
    await ustreamer(t, path, "-m MJPEG -r 1920x1080 -f 30");
    await sees(page, "ustreamer is streaming this camera at 1920x1080, 30 fps");
    assert.equal((await exec("cat /run/page-hook.log")).trim(), "MJPG 1920 1080 30");
  });
}, 400);
