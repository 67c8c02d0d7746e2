// Runs the docs' examples. Those of the NATS page run in the nats tier, and the HTML and nginx ones in the browser
// tier.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { requestSchemas } from "#built/protocol/messages/requests";
import { FLAGS } from "../../agent/flags.ts";
import { USAGE } from "../../client/cli/usage.ts";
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

const anchorsOf = (page) =>
  [...readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

suite("the docs", (test) => {
  for (const [page, output] of [
    ["README.md", /^$/],
    ["docs/reference/library.md", /^\{ numerator: 100, denominator: 2997 \} 29.97 true\nNOT_FOUND\n$/],
    ["docs/reference/agent.md", /#token=\S{32}/],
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

  test("the protocol's conversation happens as written, and its page has every method", async (t) => {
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
    const page = readFileSync("docs/reference/protocol.md", "utf8");
    assert.deepEqual(
      Object.keys(requestSchemas).filter((name) => !page.includes(`\`${name}\``)),
      [],
    );
  });

  test("the reference has every error code with its status, and every flag of both commands", () => {
    const matches = (file, pattern) => [...readFileSync(file, "utf8").matchAll(pattern)].map((match) => match.slice(1));
    const statuses = Object.fromEntries(matches("agent/server/router.ts", /^ {2}([A-Z_]+): (\d+),$/gm));
    const listed = Object.fromEntries(matches("docs/reference/errors.md", /^\| `([A-Z_]+)` \| (\d*)/gm));
    const statusOf = (code) => (code.startsWith("CONNECTION") ? "" : (statuses[code] ?? "503"));
    const codes = matches("protocol/errors.ts", /\| "([A-Z_]+)"/g).flat();
    assert.deepEqual(listed, Object.fromEntries(codes.map((code) => [code, statusOf(code)])));
    const flags = matches("docs/reference/agent.md", /`--([a-z-]+)/g).flat();
    assert.deepEqual(new Set(flags), new Set(Object.keys(FLAGS)));
    assert.equal(blocksOf("docs/reference/command.md", "text")[0].trim(), USAGE.trim());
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
    for (const page of PAGES.filter((name) => !name.includes("/api/"))) {
      for (const [, file, anchor] of readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)) {
        links++;
        const target = file ? join(dirname(page), file) : page;
        assert.ok(existsSync(target), `${page}: ${file}`);
        if (anchor) assert.ok(anchorsOf(target).includes(anchor), `${page}: ${file}#${anchor}`);
      }
    }
    assert.ok(links > 0);
  });
});
