// Follows the guides that need no hardware. The service and pi5 tiers follow the others.
import { copyFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { agentProcess } from "../support/commands.ts";
import { assertShown, blocksOf, embeddingSite, projectFolder, stepsOf } from "../support/docs.ts";
import { run } from "../support/process.ts";
import { simulate, TOKEN } from "../support/simulator.ts";
import { assert, scratchFolder, suite } from "../support/suite.ts";

/** Runs a step in a project's folder, and returns what a terminal would show. */
async function follow(t, { command, shown }, cwd, env = {}) {
  const PATH = `${join(cwd, "node_modules/.bin")}:${process.env.PATH}`;
  const options = { cwd, env: { PATH, no_proxy: "127.0.0.1", ...env } };
  const { stdout, status } = await run(t, "sh", ["-c", `exec 2>&1; ${command}`], options);
  assert.equal(status !== 0, shown.startsWith("v4l2-remote:"), `${command}\n${stdout}`);
  return stdout;
}

suite("the guides", (test) => {
  test("first steps", async (t) => {
    const [page, cwd, env] = ["docs/guides/first-steps.md", projectFolder(t), { XDG_RUNTIME_DIR: scratchFolder(t) }];
    const [starting, ...steps] = stepsOf(page);
    env.XDG_STATE_HOME = cwd;
    const agent = await agentProcess(t, [], { env, stateDir: join(cwd, "v4l2-remote") });
    assertShown(agent.stdout, starting.shown.replace(/http:.*/, agent.link));
    writeFileSync(join(cwd, "try.mjs"), blocksOf(page, "js")[0]);
    for (const step of steps) assertShown(await follow(t, step, cwd, env), step.shown);
    assert.ok(statSync(join(cwd, "now.jpg")).size > 10_000);
  });

  test("profiles", async (t) => {
    const [{ url }, cwd] = [await simulate(t), projectFolder(t)];
    for (const step of stepsOf("docs/guides/profiles.md"))
      assertShown(await follow(t, step, cwd, { V4L2_REMOTE_URL: `${url}#token=${TOKEN}` }), step.shown);
  });

  test("embedding", async (t) => {
    const { cwd, url, server } = await embeddingSite(t);
    const local = (text) => text.replaceAll("http://127.0.0.1:8080/", url).replace(/"time":\d+/, "");
    const [starting, ...steps] = stepsOf("docs/guides/embedding.md");
    assertShown(server.stdout, local(starting.shown));
    const together = (key) => local(steps.map((step) => step[key]).join(key === "command" ? "\n" : ""));
    const step = { command: together("command"), shown: together("shown") };
    assertShown(local(await follow(t, step, cwd)), step.shown);
  });

  test("sharing a lab", async (t) => {
    const [{ url }, cwd] = [await simulate(t), projectFolder(t)];
    copyFileSync("examples/sweep.py", join(cwd, "sweep.py"));
    const links = { host: `${url}#token=${TOKEN}`, student: "" };
    let token = "";
    const local = (text) =>
      text
        .replaceAll("http://192.0.2.7:8740/", url)
        .replaceAll("TOKEN", token)
        .replaceAll("/demo/", "/dev/")
        .replace(/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/g, "TIME")
        .replace(/another \d+ s/, "")
        .replace(/^This link works only.*\n/m, "");
    for (const { who, command, shown } of stepsOf("docs/guides/sharing-a-lab.md")) {
      links[who] = /^export V4L2_REMOTE_URL='(.*)'/.exec(local(command))?.[1] ?? links[who];
      const output = await follow(t, { command, shown }, cwd, { V4L2_REMOTE_URL: links[who], USER: "teacher" });
      token = /^Token: (\S{32,})/m.exec(output)?.[1] ?? token;
      assertShown(local(output), local(shown));
    }
    assert.ok(token);
  });
});
