// Runs the docs' examples. Those of the NATS page run in the nats tier, and the HTML and nginx ones in the browser
// tier.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { requestSchemas } from "#built/protocol/messages/requests";
import { cliFor } from "../support/commands.ts";
import { blocksOf, runCommands, runScript } from "../support/docs.ts";
import { motorWebcam } from "../support/motor-webcam.ts";
import { run } from "../support/process.ts";
import { rawClient } from "../support/raw-client.ts";
import { simulate, TOKEN } from "../support/simulator.ts";
import { assert, suite } from "../support/suite.ts";

const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync("docs", { recursive: true }).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

/** `actual`, with only the keys that `shown` has. */
const like = (actual, shown) =>
  typeof shown === "object"
    ? Object.fromEntries(Object.keys(shown).map((key) => [key, like(actual?.[key], shown[key])]))
    : actual;

suite("the docs", (test) => {
  for (const [page, output] of [
    ["README.md", /^$/],
    ["docs/guides/library.md", /^\{ numerator: 100, denominator: 2997 \} 29.97 true\nNOT_FOUND\n$/],
    ["docs/guides/embedding.md", /#token=\S{32}/],
  ]) {
    test(`the JavaScript of ${page} runs`, async (t) => {
      const { url, kernel } = await simulate(t);
      kernel.plug(motorWebcam([], { port: "demo-2" }));
      assert.match(
        await runScript(
          t,
          page,
          (script) => `const token = "${TOKEN}";\n${script.replaceAll("ws://127.0.0.1:8740", url)}`,
        ),
        output,
      );
    });
  }

  test("the commands of the README and the command's page succeed, and so does its profile", async (t) => {
    const { url } = await simulate(t);
    for (const page of ["README.md", "docs/reference/command.md"])
      await runCommands(t, page, { V4L2_REMOTE_URL: `${url}#token=${TOKEN}` });
    assert.equal(
      (
        await cliFor(
          t,
          url,
          TOKEN,
        )("--import-profile - --apply-profile night --strict", {
          input: blocksOf("docs/reference/command.md", "json")[0],
        })
      ).status,
      0,
    );
  });

  test("the curl lines of the HTTP page succeed", async (t) => {
    const { url, open } = await simulate(t);
    const camera = await open();
    const env = { AGENT: url.slice(0, -1), TOKEN, ID: camera.info.id, no_proxy: "127.0.0.1" };
    const { status, stderr } = await run(t, "sh", ["-ec", blocksOf("docs/reference/http.md", "sh")[0]], { env });
    assert.equal(status, 0, stderr);
    assert.match(await camera.profiles.export("day"), /brightness": 77/);
  });

  test("the protocol's conversation happens as written, and its page has every method and code", async (t) => {
    const client = await rawClient(t, (await simulate(t)).url);
    const messages = blocksOf("docs/reference/protocol.md", "jsonl")[0]
      .replace("TOKEN", TOKEN)
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    for (let index = 0; index < messages.length; index += 2) {
      const [{ method, params }, reply] = messages.slice(index);
      assert.deepEqual(like(await client.request(method, params), reply), reply);
    }
    const codes = [...readFileSync("protocol/errors.ts", "utf8").matchAll(/\| "([A-Z_]+)"/g)].map(([, code]) => code);
    const page = readFileSync("docs/reference/protocol.md", "utf8");
    assert.deepEqual(
      [...Object.keys(requestSchemas), ...codes].filter((name) => !page.includes(`\`${name}\``)),
      [],
    );
  });

  test("the examples for contributors are the real code, and every link leads somewhere", () => {
    const sources = [
      "codec-as/assembly/structs/selection.ts",
      "agent/camera/controls/kinds.ts",
      "codec-as/pictures/formats.ts",
      "agent/kernel/linux/known-streamers.ts",
    ];
    const examples = blocksOf("CONTRIBUTING.md", "ts");
    for (const [index, file] of sources.entries())
      for (const line of examples[index].trim().split("\n"))
        assert.ok(readFileSync(file, "utf8").includes(line.trim()), line);
    let links = 0;
    for (const page of PAGES) {
      for (const [, file, anchor] of readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]+)(?:#([^)]+))?\)/g)) {
        links++;
        const target = join(dirname(page), file);
        assert.ok(existsSync(target), `${page}: ${file}`);
        if (anchor)
          assert.match(readFileSync(target, "utf8"), new RegExp(`^#+ ${anchor.replaceAll("-", "[ -]")}$`, "im"));
      }
    }
    assert.ok(links > 0);
  });
});
