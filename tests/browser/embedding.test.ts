import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "#built/client/index";
import { assertColours, bars } from "../support/bars.ts";
import { barsShown, button, openPage, sees } from "../support/browser.ts";
import { blocksOf, embeddingSite } from "../support/docs.ts";
import { serve, site } from "../support/pages.ts";
import { reservedPorts } from "../support/ports.ts";
import { start } from "../support/process.ts";
import { simulate, TOKEN, webcam } from "../support/simulator.ts";
import { assert, failure, scratchFolder, suite, until } from "../support/suite.ts";
import { which } from "../support/tools.ts";

suite("embedding", (test) => {
  test("the example's picker and panel work on another site, in its colours, over one connection", async (t) => {
    const example = (url) =>
      readFileSync("examples/embed.html", "utf8").replace("http://127.0.0.1:8740/", url).replaceAll("TOKEN", TOKEN);
    const { page, open, agent } = await site(t, undefined, example);
    await button(page, "15 fps").first().click();
    await button(page, "15 fps").nth(1).and(page.locator("[aria-pressed=true]")).waitFor();
    assert.equal(
      await button(page, "15 fps")
        .first()
        .evaluate((chip) => getComputedStyle(chip).backgroundColor),
      "rgb(138, 43, 226)",
    );
    assert.deepEqual(
      [agent.services.limits.connectionCount, (await (await open()).getFrameRate()).fps, page.problems],
      [1, 15, []],
    );
    await page.evaluate("document.body.replaceChildren()");
    await until(() => agent.services.limits.connectionCount === 1);
  });

  test("the two lines of the docs are enough", async (t) => {
    const { page } = await site(t, undefined, (url) =>
      blocksOf("docs/guides/embedding.md", "html")
        .at(-1)
        .replace("http://127.0.0.1:8740/", url)
        .replace("TOKEN", TOKEN),
    );
    assert.equal(await button(page, "30 fps").getAttribute("aria-pressed"), "true");
  });

  test("the guide's site shows the camera after its login", async (t) => {
    const page = await openPage(t, (await embeddingSite(t)).url);
    await page.getByLabel("Name").fill("operator");
    await page.getByLabel("Password").fill("secret");
    await button(page, "Log in").click();
    await page.getByRole("slider", { name: "Brightness" }).waitFor();
    await button(page, "Start preview").click();
    await page.getByText("Live").waitFor();
  });

  test("seven previews run at once, and stop when they are removed", async (t) => {
    const cameras = Array.from({ length: 7 }, (_, port) => webcam({ serial: `S${port}`, port: `${port}` }));
    const elements = cameras.map(
      (_, index) => `<v4l2-preview token="${TOKEN}" device="/demo/video${index}" style="width:200px"></v4l2-preview>`,
    );
    const { page, kernel } = await site(
      t,
      cameras,
      (url) => `<script type="module" src="${url}ui.js"></script>${elements.join("")}`,
    );
    for (const _ of cameras) await button(page, "Start preview").first().click();
    await until(async () => (await page.getByText("Live").count()) === 7);
    await page.evaluate("document.body.replaceChildren()");
    await until(() => cameras.every((_, index) => kernel.openCount(`/demo/video${index}`) === 0));
  });

  test("a snapshot and a stream show in an img", async (t) => {
    const images = (url) =>
      ["snapshot.jpg", "stream.mjpg"]
        .map(
          (file) =>
            `<img crossorigin src="${url}devices/simulated-webcam-0000-0000-demo-if0-0/${file}?token=${TOKEN}">`,
        )
        .join("");
    const { page } = await site(t, undefined, images);
    for (const image of await page.locator("img").all()) assertColours(await barsShown(image), bars());
    assert.equal(await page.locator("img").count(), 2);
  });

  test("the mounting example serves the page beside the server's own", async (t) => {
    const example = start(t, process.execPath, ["examples/mount.js"], {
      env: { PORT: "0", XDG_STATE_HOME: scratchFolder(t) },
    });
    const [, origin, fragment] = await example.printed(/Open (\S+)\/camera\/(\S+)/);
    assert.match(await (await fetch(`${origin}/cameras`)).text(), /own page/);
    const page = await openPage(t, `${origin}/camera${fragment}`);
    await sees(page, "Frame rate");
  });

  test("the Express example lets its own users in with no token, and nobody else", async (t) => {
    const example = start(t, process.execPath, ["examples/express-login.js"], {
      env: { PORT: "0", PASSWORD: "open", XDG_STATE_HOME: scratchFolder(t) },
    });
    const [, url] = await example.printed(/Open (\S+)/);
    assert.equal((await fetch(`${url}cameras/devices`)).status, 401);
    const page = await openPage(t, url);
    await page.getByLabel("Name").fill("Ann");
    await page.getByLabel("Password").fill("open");
    await page.keyboard.press("Enter");
    await sees(page, "Frame rate");
    const picture = `${url}cameras/?action=snapshot&skip=0`;
    const loads = (source) =>
      page.evaluate(
        (src) =>
          Object.assign(new Image(), { src })
            .decode()
            .then(
              () => true,
              () => false,
            ),
        source,
      );
    assert.equal(await loads(picture), true);
    // Another port is another site to the agent, though the browser sends it the same cookies.
    await page.goto(await serve(t, (_, response) => response.end("Another site")));
    assert.equal(await loads(`${picture}&again`), false);
  });

  test("behind nginx under a sub-path, with the documented configuration, the page and the stream work", async (t) => {
    const [[port], folder] = [await reservedPorts(1), scratchFolder(t)];
    const lab = await simulate(t, undefined, { allowHosts: ["lab.test"] });
    const location = blocksOf("docs/guides/deployment.md", "nginx")[0].replace("8740", lab.port);
    writeFileSync(join(folder, "users"), "lab:{PLAIN}s@cret\n");
    const withLogin = location.replace(
      "/camera/ {",
      `/guarded/ { auth_basic lab; auth_basic_user_file ${folder}/users;`,
    );
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
      .map((kind) => `${kind}_temp_path ${folder};`)
      .join(" ");
    const configuration = `daemon off; master_process off; pid ${folder}/pid; events {} http { access_log off; ${temporary} server { listen 127.0.0.1:${port}; ${location} ${withLogin} } }`;
    writeFileSync(join(folder, "nginx.conf"), configuration);
    start(t, which("nginx"), ["-e", "stderr", "-c", join(folder, "nginx.conf")]);
    await until(async () => (await fetch(`http://127.0.0.1:${port}/camera/healthz`)).ok);
    const page = await openPage(t, `http://lab.test:${port}/camera/#token=${TOKEN}`);
    await button(page, "Start preview").click();
    await sees(page, "Live");
    assertColours(await barsShown(page.locator("canvas")), bars());
    const [{ id }] = await lab.agent.devices();
    const width = await page.evaluate(
      `new Promise((resolve) => { const image = new Image(); image.onload = () => resolve(image.width); image.src = "devices/${id}/stream.mjpg?token=${TOKEN}"; })`,
    );
    assert.deepEqual([width, page.problems], [640, []]);

    const guarded = `127.0.0.1:${port}/guarded/`;
    assert.match((await failure(connect(`http://${guarded}`))).message, /proxy wants a login/);
    (await connect(`http://lab:s%40cret@${guarded}#token=${TOKEN}`)).close();
    await page.evaluate(
      `document.body.innerHTML = '<v4l2-controls url="http://lab:s%40cret@lab.test:${port}/guarded/" token="${TOKEN}"></v4l2-controls>'`,
    );
    await sees(page, "Brightness");
  });
}, 120);
