import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import sharp from "sharp";
import { LinuxKernel } from "#built/agent/kernel/linux/linux-kernel";
import { buildDeb } from "../support/deb.ts";
import { natsServer } from "../support/nats.ts";
import { installNode } from "../support/node-releases.ts";
import { run, start } from "../support/process.ts";
import { sending } from "../support/sockets.ts";
import { assert, failure, nonEmpty, scratchFolder, suite, until } from "../support/suite.ts";

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const output = (command, ...args) => execFileSync(command, args, { encoding: "utf8" });
const forAll = [];
let unpacked: string;

function root() {
  if (unpacked) return unpacked;
  const folder = scratchFolder({ after: (cleanup) => forAll.push(cleanup) });
  output("dpkg-deb", "-x", buildDeb("amd64", folder), folder);
  unpacked = folder;
  return folder;
}
process.on("exit", () => forAll.map((cleanup) => cleanup()));

const nodeOf = (t, release) => installNode(release, scratchFolder(t));

suite("the Debian package", (test) => {
  test("each architecture's has its own koffi alone, and no error for lintian", async (t) => {
    const folder = scratchFolder(t);
    const debs = Object.entries({ amd64: "linux_x64", arm64: "linux_arm64", armhf: "linux_armhf" }).map(
      ([arch, build]) => {
        const deb = buildDeb(arch, folder);
        assert.equal(basename(deb), `v4l2-remote_${version}_${arch}.deb`);
        assert.match(
          output("dpkg-deb", "-f", deb, "Architecture", "Depends"),
          new RegExp(`: ${arch}\\nDepends: nodejs `),
        );
        assert.deepEqual(output("dpkg-deb", "-c", deb).match(/\w+\/\w+\.node$/gm), [`${build}/koffi.node`]);
        return deb;
      },
    );
    const { status, stdout, stderr } = await run(t, "lintian", ["--fail-on", "error", ...debs]);
    assert.equal(status, 0, stdout + stderr);
  });

  test("man pages, completion and licences are there, and work", () => {
    const share = join(root(), "usr/share");
    for (const [name, typed, completed] of [
      ["v4l2-agent", "--pri", "--print-link"],
      ["v4l2-remote", "--list-ctrls-", "--list-ctrls-menus"],
    ]) {
      assert.match(
        output("man", "-l", `${share}/man/man1/${name}.1.gz`),
        new RegExp(`NAME\\s+${name} - .*${completed}`, "s"),
      );
      const complete = `. ${share}/bash-completion/completions/${name}; $(complete -p ${name} | cut -d' ' -f5) ${name} ${typed} ${name}; echo "\${COMPREPLY[@]}"`;
      assert.equal(output("bash", "-c", complete), `${completed}\n`);
    }
    const licences = readFileSync(`${share}/doc/v4l2-remote/copyright`, "utf8");
    for (const name of nonEmpty(Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies)))
      assert.ok(licences.includes(`== ${name} `), name);
  });

  for (const wanted of ["18.20.4", "20.11.0", "latest"]) {
    test(`on Node ${wanted}: a write, a profile, a converted snapshot, NATS and a clean stop`, async (t) => {
      const [node, folder, server] = [nodeOf(t, wanted), scratchFolder(t), await natsServer(t)];
      const options = { env: { XDG_STATE_HOME: folder }, cwd: folder };
      const bin = (name) => join(root(), "usr/bin", name);
      for (const flags of [["--demo", "--nats", server.url, "--name", "old"], []]) {
        const agent = start(t, node, [bin("v4l2-agent"), "--port", "0", ...flags], options);
        const [, link] = await agent.printed(/^Open (\S+)$/m);
        for (const [args, expected] of flags.length
          ? [
              ["-d /demo/video0 -p 15 -c gain=3 --save-profile a --snapshot a.jpg", /set to 15.000 fps/],
              ["-d /demo/video0 --list-devices --all -L --measure 0.3", /gain.*value=3/],
              [`--url ${server.url} --token ${link.split("=")[1]} --host-name old -d /demo/video0 -P`, /15.000/],
            ]
          : [["--list-devices", /^/]]) {
          const { status, stdout, stderr } = await run(t, node, [bin("v4l2-remote"), ...args.split(" ")], options);
          assert.deepEqual([status, expected.test(stdout)], [0, true], stdout + stderr);
        }
        await sending(t, new URL(link).port);
        agent.child.kill("SIGTERM");
        await until(() => agent.child.exitCode !== null, 8);
        assert.equal((await agent.ended).status, 0, agent.stderr);
        assert.doesNotMatch(agent.stderr, /Warning|Error/);
      }
      // The demo's scene has plenty of contrast in every colour.
      const picture = sharp(join(folder, "a.jpg"));
      const [{ width, height }, { channels }] = [await picture.metadata(), await picture.stats()];
      assert.deepEqual([width, height, channels.map(({ stdev }) => stdev > 20)], [640, 480, [true, true, true]]);
    });
  }

  test("Debian 11's Node, and a missing koffi, each get one sentence with what to do", async (t) => {
    const node = nodeOf(t, "12.22.6");
    for (const name of ["v4l2-agent", "v4l2-remote"]) {
      const { status, stderr } = await run(t, node, [join(root(), "usr/bin", name)]);
      assert.deepEqual(
        [status, stderr],
        [
          1,
          `${name}: this is Node 12.22.6, so install Node 18.20 or later, such as the nodejs package of Debian 12.\n`,
        ],
      );
    }
    const folder = scratchFolder(t);
    output("cp", "-a", join(root(), "usr"), folder);
    output("rm", "-r", join(folder, "usr/lib/v4l2-remote/node_modules/@koromix"));
    const { status, stderr } = await run(t, join(folder, "usr/bin/v4l2-agent"), ["--port", "0", "--state-dir", folder]);
    assert.equal(status, 1);
    assert.match(stderr, /^v4l2-agent: koffi.*no working build for linux-x64 here, so install again.*\n$/);
    assert.match((await failure(new LinuxKernel().check("armv6l"))).message, /first Pi Zero.*Pi Zero 2 W/);
  });
}, 300);
