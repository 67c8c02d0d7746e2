import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ScriptWalker } from "../../agent/profiles/foreign/script/shell.ts";
import { cliFor } from "../support/commands.ts";
import { SETTINGS_FILES } from "../support/settings-files.ts";
import { DEMO, simulate, TOKEN } from "../support/simulator.ts";
import { assert, failure, scratchFolder, suite } from "../support/suite.ts";

/** Imports a file, and returns each profile with its controls by name. The profiles are deleted again. */
async function imported({ profiles }, file) {
  const results = [];
  for (const { name, leftOut, notes } of await profiles.import(file, { defaultName: "it" })) {
    const { controls, ...mode } = JSON.parse((await profiles.export(name)).replace(/0x\w+ /g, "")).settings;
    results.push({ name, settings: { ...mode, ...controls }, leftOut, notes });
    await profiles.delete(name);
  }
  return results;
}

suite("scripts as settings files", (test) => {
  test("v4l2-ctl gets the arguments that /bin/sh gives it", (t) => {
    const folder = scratchFolder(t);
    writeFileSync(join(folder, "v4l2-ctl"), "#!/bin/sh\nprintf '<%s>' \"$@\" >&3; echo >&3\n", { mode: 0o755 });
    for (const script of [
      `v4l2-ctl -c 'a=b  c' "d=#e" f\\ g h#i "" # j`,
      "v4l2-ctl -c a=1\\\n  -c b=2,\\\nc=3 # d \\\nv4l2-ctl 'e\\\nf'",
      "v4l2-ctl a && v4l2-ctl b; v4l2-ctl c >/dev/null 2>&1 | cat\n{ v4l2-ctl d; }",
      `A="x  y"; B=$A,z; E=; v4l2-ctl $A "$A" '$A' \\$A "\${B}w" $E \${E:-p q} "\${E-r}" \${1:-s}`,
      "A=1; (A=2; v4l2-ctl $A); A=3 v4l2-ctl $A; export A=4; v4l2-ctl $A",
      'V="v4l2-ctl -d 2"; f() { $V -c "$1=$2"; v4l2-ctl "$@"; }; for n in a "b c"; do f "$n" 1; done',
      "env X=1 v4l2-ctl a; timeout 9 v4l2-ctl b; sh -c 'v4l2-ctl \"c d\"; v4l2-ctl e'; eval 'v4l2-ctl f'",
      "echo v4l2-ctl a; cat <<END\nv4l2-ctl b\nEND\ng() { v4l2-ctl c; }\nv4l2-ctl d || v4l2-ctl e\nexit\nv4l2-ctl f",
    ]) {
      const env = { PATH: `${folder}:/usr/bin:/bin` };
      const expected = execFileSync("/bin/sh", ["-c", `exec 3>&1 >/dev/null\n${script}`], { env, encoding: "utf8" });
      const { calls } = new ScriptWalker(script.split("\n"));
      assert.equal(calls.map(({ args }) => `<${args.join("><")}>\n`).join(""), expected, script);
    }
  });

  test("a file gives what running it gives, and the other lines are named", async (t) => {
    const camera = await (await simulate(t)).open();
    for (const [file, settings, leftOut = []] of [
      ["v4l2-ctl -c gain=7 # gain (int) : min=0 max=255 step=1 default=0 value=3", { gain: 7 }],
      ["sudo -u pi /usr/bin/v4l2-ctl –set-ctrl=gain=7 \\\n\t--set-ct contrast=8", { gain: 7, contrast: 8 }],
      ["v4l2-ctl -v width=1280,height=720,pixelformat=1 -p30", { format: "MJPG", width: 1280, height: 720, fps: "30" }],
      ["CONTRAST=9\nG=7\nv4l2-ctl -c gain=$G", { gain: 7 }, [/^line 1, CONTRAST=9: a shell variable/]],
      ["v4l2-ctl -c gain=1\nv4l2-ctl -d0 -c gain=7", { gain: 7 }, [/^line 1, gain=1: line 2 sets it again/]],
      [
        "v4l2-ctl -c contrast=$(cut -d, -f1 x),gain=7 --set-freq 90 -l $MORE\nsleep 1",
        { gain: 7 },
        [
          /--set-freq: .*tuners/,
          /-l.*: it sets nothing|\$MORE/,
          /contrast: .*when the script runs/,
          /^line 2, sleep 1/,
        ],
      ],
      ["if x; then G=1; fi\nv4l2-ctl -c gain=7,contrast=$G", { gain: 7 }, [/contrast: .*script runs/, /line 1, x/]],
      [
        "It's like this:\nme@pi:~ $ v4l2-ctl -c gain=7\nme@pi:~ $ v4l2-ctl -C contrast\ncontrast: 8\nThanks (all)",
        { gain: 7, contrast: 8 },
        [/^line 1, It's/, /^line 5, Thanks/],
      ],
      ['KERNEL=="video*", \\\n RUN+="/bin/v4l2-ctl -d /dev/%k -c gain=7"', { gain: 7 }],
      ["[Service]\nType=oneshot\nExecStart=v4l2-ctl -c gain=7", { gain: 7 }, [/^line 1/, /^line 2.*not recognised/]],
      ["@reboot sleep 9 && v4l2-ctl -c gain=7", { gain: 7 }, [/sleep 9/]],
      ['Mine:\n```json\n{ "controls": { "gain": 7 } }\n```\nBye', { gain: 7 }, [/^line 1, Mine/, /^line 5, Bye/]],
      ["9963795:Gain:7 # note: dark", { gain: 7 }],
      ["$ v4l2-ctl -l gain (int) : value=7 contrast (int) : value=8", { gain: 7, contrast: 8 }],
      ["v4l2-ctl -l gives this\ngain (int) : value=7", { gain: 7 }, [/^line 1, v4l2-ctl -l gives this/]],
      ["$ v4l2-ctl -d <device> -l it's\ngain (int) : value=7", { gain: 7 }, [/^line 1/]],
      ["```gain=7```", { gain: 7 }],
      ["gain (int) : value=7\ncontrast 0x00980901 : value=8", { gain: 7 }, [/^line 2, contrast/]],
      ["[crowsnest]\nlog_level: 1\n[cam a]\nv4l2ctl: gain=7\n[cam b]\nport: 2", { gain: 7 }, [/log_level/, /port/]],
    ]) {
      const [profile, ...others] = await imported(camera, file);
      assert.deepEqual([profile.settings, others], [settings, []], file);
      for (const pattern of leftOut) assert.match(profile.leftOut.join("\n"), new RegExp(pattern, "m"), file);
      if (leftOut.length === 0) assert.deepEqual(profile.leftOut, [], file);
    }
  });

  test("the input, the standard and the crop are read", async (t) => {
    const camera = await (await simulate(t)).open(DEMO.grabber);
    await camera.profiles.import("v4l2-ctl -i 1 -s ntsc --set-crop left=16 \nv4l2-ctl --set-crop width=640", {
      name: "a",
    });
    await camera.profiles.apply("a");
    const [{ input, standard }, { crop }] = [await camera.source(), await camera.selections()];
    assert.deepEqual([input, standard.name, crop.width], [1, "NTSC", 640]);
  });

  test("each camera gets its own profile, also through HTTP and the command", async (t) => {
    const { url, open } = await simulate(t);
    const camera = await open();
    const script = "v4l2-ctl -c gain=1\nv4l2-ctl -d /dev/video2 -c gain=2\nv4l2-ctl -d 0 -c contrast=3\nsleep 1";
    const rules = ["0825", "082d"].map(
      (id, gain) => `ATTRS{idProduct}=="${id}", PROGRAM="/bin/v4l2-ctl -d $devnode -c gain=${gain}"`,
    );
    const byName = async (file) => (await imported(camera, file)).map(({ name, settings }) => [name, settings]);
    assert.deepEqual(await byName(script), [
      ["video0", { gain: 1, contrast: 3 }],
      ["video2", { gain: 2 }],
    ]);
    assert.deepEqual(await byName(rules.join("\n")), [
      ["0825", { gain: 0 }],
      ["082d", { gain: 1 }],
    ]);
    const put = (name) =>
      fetch(`${url}devices/${camera.info.id}/profiles/${name}?token=${TOKEN}`, { method: "PUT", body: script });
    assert.match(await (await put("day")).text(), /video0.*video2/);
    assert.match(
      await (await put("video2")).text(),
      /video0: only video2 was asked for.*line 4, sleep 1|line 4, sleep 1.*video0: only video2/s,
    );
    const { status, stderr } = await cliFor(t, url, TOKEN)("--import-profile -", { input: script });
    assert.equal(status, 0, stderr);
    assert.match(stderr, /Imported video0\.\n {2}left out line 4, sleep 1: not a v4l2-ctl command/);
  });

  test("what was taken but may be wrong gets a note", async (t) => {
    const camera = await (await simulate(t)).open();
    for (const [file, note] of [
      ["ID{0x00980900};CHK{-64:64:1:0}=VAL{0}", /another range for brightness: -64 to 64, where this one has 0 to 255/],
      ["brightness (int) : min=0 max=100 step=1 default=0 value=9", /another range for brightness: 0 to 100/],
      ["brightness: -1", /outside this camera's range/],
      ["v4l2-ctl -c brightness=9.7", /9.7 is cut to 9/],
      ['[ -e "$D" ] && v4l2-ctl -c gain=1', /^Line 1 runs under a condition/],
    ])
      assert.match((await imported(camera, file))[0].notes.join(), note);
    assert.equal((await imported(camera, SETTINGS_FILES.guvcview))[0].notes, undefined);
  });

  test("a refusal gives the true cause, and stores nothing", async (t) => {
    const { profiles } = await (await simulate(t)).open();
    for (const [file, message] of [
      ["", /is empty/],
      [" \n\n", /is empty/],
      ["// gain=1", /only comments/],
      ["video_device: /dev/video0\ngain: -1", /ROS .* a script of v4l2-ctl commands/],
      ["#!/bin/sh\ngain=1", /no settings .* a shell variable/],
      ['v4l2-ctl -l\nv4l2-ctl -c "gain=1', /^Line 2 .* unterminated double quote/],
      ["\nv4l2-ctl -c gain", /^Line 2: --set-ctrl takes NAME=VALUE/],
      ["if x; then v4l2-ctl -c gain=1; else v4l2-ctl -c contrast=2; fi", /which branch runs/],
      ["v4l2-ctl -c gain=1\nif x; then v4l2-ctl -c gain=2; fi", /^Line 2: gain is "2" here, and "1" in line 1/],
      ['```\n{\n"fps": }\n```', /^Line 3 is not valid JSON/],
      ["f() { f; }; f; v4l2-ctl", /repeats or nests/],
      [`A=x\n${"A=$A$A\n".repeat(40)}v4l2-ctl $A`, /grow too long/],
      [`${"for a in 1 2 3 4 5 6 7 8 9; do ".repeat(9)}v4l2-ctl -l${"; done".repeat(9)}`, /repeats or nests/],
    ])
      assert.match((await failure(profiles.import(file, { defaultName: "it" }))).message, message);
    assert.deepEqual(await profiles.list(), []);
  });
});
