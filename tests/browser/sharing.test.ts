import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { assertAccessible, button, field, openPage, sees } from "../support/browser.ts";
import { motorWebcam } from "../support/motor-webcam.ts";
import { visit } from "../support/pages.ts";
import { relay } from "../support/relay.ts";
import { DEMO, simulate, TOKEN, webcam } from "../support/simulator.ts";
import { assert, scratchFolder, suite, until } from "../support/suite.ts";

suite("sharing cameras through the page", (test) => {
  test("a link for one camera is made, scanned, used to reserve through a reload, and revoked", async (t) => {
    const { page, open, camera } = await visit(t);
    page.on("dialog", (dialog) => dialog.accept());
    await page.getByRole("link", { name: "People" }).click();
    await field(page, "Name").fill("Ann");
    await page.getByLabel("May").selectOption("control");
    await page.getByRole("checkbox").first().check();
    await button(page, "Make link").click();
    const link = await field(page, "Link").inputValue();
    const picture = join(scratchFolder(t), "code.png");
    await page.getByRole("img", { name: "QR code of the link" }).screenshot({ path: picture });
    assert.equal(execFileSync("zbarimg", ["--quiet", "--raw", "--nodbus", picture], { encoding: "utf8" }).trim(), link);
    await assertAccessible(page);

    const hers = await openPage(t, link);
    await button(hers, "Reserve").click();
    await sees(hers, "You have reserved this camera until");
    assert.equal(await hers.getByRole("link").count(), 0);
    await hers.reload();
    await sees(hers, "Your scripts can use it too.");
    await (await open(DEMO.webcam, { token: link.split("=")[1] })).setControl("brightness", 77);

    await page.getByRole("navigation").getByRole("link").first().click();
    await page.getByText("History", { exact: true }).click();
    await page.getByRole("row", { name: /Ann Brightness 128 → 77/ }).waitFor();
    await assertAccessible(page);
    await button(page, "End their reservation").click();
    await sees(hers, "Your reservation was ended by");
    assert.equal((await camera.state()).lease, null);
    await page.getByRole("link", { name: "People" }).click();
    await button(page, "Revoke Ann").click();
    await sees(hers, "has been revoked");
  });

  test("the page says when the main token's reservation is lost with its connection", async (t) => {
    const { port } = await simulate(t);
    const link = await relay(t, port);
    const page = await openPage(t, `${link.url.replace("ws", "http")}#token=${TOKEN}`);
    await page.getByPlaceholder("Your name").fill("bench");
    await button(page, "Reserve").click();
    await sees(page, "You have reserved");
    link.cut();
    await sees(page, "Your reservation ended when the connection was lost.");
  });

  test("a camera is renamed, and its settings are copied to others with a list of what did not fit", async (t) => {
    const devices = [webcam(), webcam({ port: "demo-2" }), motorWebcam([], { port: "demo-3" })];
    const { page, camera, open } = await visit(t, { devices });
    await field(page, "Camera name").fill("Nozzle");
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "Nozzle" }).waitFor();
    await page.getByRole("link", { name: "Nozzle" }).waitFor();
    await camera.apply({ fps: 15, controls: { brightness: 99 } });
    await page.getByText("Copy settings to other cameras").click();
    for (const path of ["/demo/video1", "/demo/video2"]) await page.getByRole("checkbox", { name: path }).check();
    await button(page, "Copy settings").click();
    await page.getByRole("listitem").filter({ hasText: "brightness:" }).waitFor();
    const twin = await open("/demo/video1");
    await until(async () => (await twin.getControl("brightness")).value === 99);
    assert.deepEqual(await twin.settings(), await camera.settings());
    await assertAccessible(page);
  });
});
