import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseFlags } from "../../protocol/node/flags/flags.ts";
import { cliFor } from "../support/commands.ts";
import { sampleEdid } from "../support/edid.ts";
import { assert, scratchFolder, suite } from "../support/suite.ts";
import { attempt, DESK, plug, RANGE, sharedAgent, sharedWebcam, TOKEN, VIVID, v4l2ctl, vivid } from "./lab/lab.ts";
import { oracleOf } from "./lab/oracle.ts";

const remote = async (t) => cliFor(t, (await sharedAgent()).url, TOKEN);

/** vivid's gain changes by itself, and v4l2-ctl 1.22 cannot read the s32 array of newer kernels. */
const comparable = (text) =>
  text
    .replace(/^.*s32.2.element.array.*\n/im, "")
    .replace(/value=\d+( flags=inactive, volatile)/, "$1")
    .trimEnd();

/** Runs each command with both programs, each from the same state. */
async function assertSame(t, prepare, commands) {
  const cli = await remote(t);
  const [actual, expected] = [{}, {}];
  for (const command of commands) {
    const theirs = await attempt(`v4l2-ctl -d ${await prepare()} ${command}`);
    const ours = await cli(`-d ${await prepare()} ${command}`);
    for (const [results, status, text] of [
      [actual, ours.status, ours.stdout],
      [expected, theirs.status, theirs.output],
    ]) {
      results[command] = { status, lines: comparable(text).split("\n") };
    }
  }
  assert.deepEqual(actual, expected);
}

suite("v4l2-remote beside v4l2-ctl", (test) => {
  test("the output is the same on uvcvideo", async (t) => {
    await assertSame(t, () => sharedWebcam(DESK), [
      "--all",
      "-n -l --list-formats-ext --list-formats --list-framesizes MJPG --list-frameintervals width=1280,height=720,pixelformat=MJPG -I",
      "-P -V -p 29.97 -v width=1280,height=720,pixelformat=MJPG --get-cropcap --get-selection target=crop_bounds",
      "--try-fmt-video width=1900,height=1000,pixelformat=1 -V -c gain=9,power_line_frequency=1 -C auto_exposure,power_line_frequency,gain",
    ]);
    await assertSame(t, () => sharedWebcam(RANGE), ["--list-formats-ext -p 12.5 -P -V", "-v pixelformat=1 -V"]);
  });

  test("the output is the same on vivid's capture nodes", async (t) => {
    await assertSame(t, () => vivid(), [
      "-D -L -n -V -p 7.5 -P --list-formats-ext",
      "-C test_pattern,area,string,bitmask,integer_menu,integer_64_bits,hue",
      "-C u8_2x3x4x5_array",
      "-C menu,integer_menu,test_pattern",
      "-v pixelformat=RGB3,bytesperline=2048 -V",
      "-i 1 -s ntsc -I -S --get-detected-standard --list-standards -P --list-framesizes YUYV",
      "-i 2 -s pal-B/G -v width=640,height=480,field=interlaced --set-crop left=8,width=600 --get-crop --get-cropcap -V -S",
      "-i 2 -s secam-k",
      "-i 2 -s ntsc-j",
      "-i 2 -s 5 --set-selection target=compose,width=101,flags=ge --get-selection target=compose -S",
      "-i 3 --set-dv-bt-timings index=5 --get-dv-timings --query-dv-timings -V",
      "-k -w -i 3 --get-dv-timings --query-dv-timings --list-dv-timings=0 --get-dv-timings-cap --get-priority",
      "-k -i 2 -s pal --list-standards --list-fields --sleep 0",
    ]);
    await assertSame(t, () => vivid("multiplanar"), [
      "-v pixelformat=NM12 -V",
      "--try-fmt-video pixelformat=RGB3,width=100 --list-formats",
    ]);
  });

  test("scripts can give fractions, and two values of which the last wins", async (t) => {
    await assertSame(t, () => vivid(), [
      "-c brightness=100.0,contrast=.01,hue=-3.9,saturation=7. -C brightness,contrast,hue,saturation",
      "-c boolean=0.9,menu=3.2,integer_64_bits=-5000000000.5,string=1.50 -C boolean,menu,integer_64_bits,string",
      "-c brightness=50 -c brightness=60,hue=1,hue=2 -C brightness,hue",
      "-v width=320,height=180 -v width=640,height=360 -V",
    ]);
    // The command's page lists these as differences.
    const path = await vivid();
    const values = await v4l2ctl(
      path,
      "-c brightness=010,contrast=12abc,hue=1e2,boolean=2 -C brightness,contrast,hue,boolean",
    );
    assert.deepEqual(values.match(/(?<=: )\d+/g), ["8", "12", "1", "1"]);
    assert.equal((await attempt(`v4l2-ctl -d ${path} -c menu=2`)).status, 255);
  });

  test("scripts can read a stream's rate", async (t) => {
    const command = `-d ${await vivid()} -v width=320,height=180 -p 5 --stream-mmap --stream-count=14`;
    const theirs = (await attempt(`v4l2-ctl ${command} 2>&1`)).output;
    const ours = (await (await remote(t))(command)).stderr;
    for (const text of [theirs, ours]) {
      const rates = [...text.matchAll(/^<+ (\d+\.\d\d) fps/gm)].map(([, fps]) => Number(fps));
      assert.ok(rates.length >= 2 && rates.every((fps) => fps > 1 && fps < 7), text);
    }
  });

  test("scripts can be imported, with the result that running them has", async (t) => {
    const [cli, path, file] = [await remote(t), await vivid(), join(scratchFolder(t), "camera.sh")];
    const lines = [
      `CAMERA=${path}; LEVEL=70.5`,
      'set_control() { v4l2-ctl -d "$CAMERA" -c "$1=$2"; }',
      "v4l2-ctl -d $CAMERA -v width=640,height=360,pixelformat=1 -p 10 \\",
      "  -c brightness=20,string='a  b' && sleep 0 # contrast=1",
      "for name in contrast saturation; do set_control $name $LEVEL; done",
      "set_control brightness 90",
    ];
    writeFileSync(file, lines.join("\n"));
    const state = () => v4l2ctl(path, "-V -P -C brightness,contrast,saturation,string");
    assert.equal((await attempt(lines.join("\n"))).status, 0);
    const expected = await state();
    await vivid();
    assert.notEqual(await state(), expected);
    const { status, stderr } = await cli(`-d ${path} --import-profile ${file} --apply-profile camera`);
    await cli(`-d ${path} --delete-profile camera`);
    assert.equal(status, 0, stderr);
    assert.equal(await state(), expected);
  });

  test("the output is the same on vivid's output", async (t) => {
    await assertSame(t, () => vivid("output"), [
      "-X -N -O --get-output-parm --list-formats-out-ext --try-fmt-video-out width=100 --get-cropcap-output",
      "-D --list-fields-out",
      "-o 1 -x width=640,height=360,pixelformat=UYVY,colorspace=rec709 -X --set-crop-output width=320 --get-crop-output --get-selection-output target=compose",
    ]);
  });

  test("every format is described in v4l2-ctl's words", async (t) => {
    const path = await vivid();
    const cli = await remote(t);
    const formats = ["GREY", "Y10 ", "BA81", "RG12", "HSV3", "XR24", "RGBP", "RGB1", "AYUV", "NV24"];
    for (const format of formats) {
      const ours = await cli(["-d", path, "-v", `pixelformat=${format}`, "-V"]);
      assert.equal(ours.stdout.trimEnd(), (await v4l2ctl(path, "-V")).trimEnd());
    }
  });

  test("the device list and a refusal's status are v4l2-ctl's", async (t) => {
    const [cli, path] = [await remote(t), await sharedWebcam(DESK)];
    assert.equal(
      (await cli("--list-devices")).stdout.trimEnd(),
      (await attempt("v4l2-ctl --list-devices")).output.trimEnd(),
    );
    for (const args of ["--get-crop", "-S", "-c focus_absolute=55", "-C nope"])
      assert.equal(
        (await cli(`-d ${path} ${args}`)).status,
        (await attempt(`v4l2-ctl -d ${path} ${args}`)).status,
        args,
      );
  });

  test("a metadata node says what it is, as in v4l2-ctl", async (t) => {
    const metadata = (await sharedWebcam(DESK)).replace(/\d+$/, (number) => Number(number) + 1);
    await assertSame(t, () => metadata, ["-D --list-formats-ext"]);
    await assertSame(t, () => VIVID.metadata, ["-D"]);
  });

  test("a standard is set by its id, and an EDID from a file here comes back with a profile", async (t) => {
    const [cli, path, file] = [await remote(t), await vivid(), join(scratchFolder(t), "edid")];
    await cli(`-d ${path} -i 2 -s ntsc`);
    await cli(`-d ${path} --set-standard=0x000000ff`);
    assert.match(await v4l2ctl(path, "-S --get-edid=pad=3,file=/run/edid"), /= 0x000000ff/);
    t.after(() => v4l2ctl(path, "--set-edid=pad=3,file=/run/edid"));
    await assertSame(t, () => path, ["--info-edid=3"]);
    writeFileSync(file, sampleEdid());
    assert.equal((await cli(`-d ${path} -i 3 --set-edid=pad=3,file=${file} --save-profile edid`)).status, 0);
    t.after(() => cli(`-d ${path} --delete-profile edid`));
    await assertSame(t, () => path, ["--get-edid=pad=3,startblock=1,format=carray", "--info-edid=3"]);
    await cli(`-d ${path} -i 0 --clear-edid=3`);
    assert.match((await attempt(`v4l2-ctl -d ${path} --get-edid=pad=3`)).output, /No data/);
    assert.equal((await cli(`-d ${path} --get-edid=pad=3`)).status, 255);
    await cli(`-d ${path} --apply-profile edid`);
    const theirs = await v4l2ctl(path, "--get-edid=pad=3");
    assert.equal(theirs.replace(/\s/g, ""), sampleEdid().toString("hex"));
    assert.equal((await cli(`-d ${path} --get-edid=pad=3`)).stdout.trimEnd(), theirs.trimEnd());
  });

  test("v4l2-ctl's own --all, sent with plain HTTP, brings a webcam back", async (t) => {
    const path = await sharedWebcam(DESK);
    await v4l2ctl(path, "-v width=1280,height=720,pixelformat=MJPG -p 29.97 -c gain=7,auto_exposure=1");
    const listing = await v4l2ctl(path, "--all");
    await sharedWebcam(DESK);
    const at = `${(await sharedAgent()).url}devices/${encodeURIComponent(path)}`;
    const ask = async (method, route, body?) => (await fetch(`${at}/${route}?token=${TOKEN}`, { method, body })).json();
    t.after(() => ask("DELETE", "profiles/listed"));
    const { leftOut } = (await ask("PUT", "profiles/listed", listing)).find(({ name }) => name === "listed");
    assert.ok(leftOut.includes("focus_absolute: inactive in the listing"));
    await ask("POST", "profiles/listed/apply");
    assert.equal(await v4l2ctl(path, "--all"), listing);
    await ask("PATCH", "settings", '{"controls":{"brightness":77}}');
    assert.equal(await v4l2ctl(path, "-C brightness"), "brightness: 77");
  });

  test("every flag of v4l2-ctl is taken, or refused by name and listed in the docs", async () => {
    const help = execFileSync("v4l2-ctl", ["--help-all"], { encoding: "utf8" });
    const docs = readFileSync("docs/reference/command.md", "utf8");
    const flags = [...help.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)/gm)];
    const faultOf = (flag, long) => {
      try {
        parseFlags([flag]);
      } catch ({ message }) {
        const [, reason] = /is not supported: (.*)\./.exec(message) ?? [];
        const row = docs.split("\n").find((line) => line.includes(`\`${long}\``) && line.startsWith("|"));
        const isListed = reason && row?.toLowerCase().includes(reason.toLowerCase());
        if (!isListed && !/argument missing/.test(message)) return `${flag}: ${message}`;
      }
    };
    assert.ok(flags.length > 200);
    assert.deepEqual(
      flags.flatMap(([, short, long]) => faultOf(long, long) ?? faultOf(short ?? long, long) ?? []),
      [],
    );
  });

  test("where v4l2-ctl is wrong, it is right", async (t) => {
    const [cli, multiplanar, path] = [await remote(t), await vivid("multiplanar"), await sharedWebcam(DESK)];
    assert.match((await cli(`-d ${multiplanar} -p 25 -P`)).stdout, /25\.000 \(25\/1\)/);
    assert.deepEqual((await oracleOf(multiplanar, 9).parm()).interval, { numerator: 1, denominator: 25 });
    const { status } = await cli(
      `-d ${path} -v 1280x720,mjpeg -p 30000/1001 -c exposure_absolute=77,exposure_auto=manual,power_line_frequency=50hz`,
    );
    assert.equal(status, 0);
    assert.match(await v4l2ctl(path, "-P -C power_line_frequency,exposure_time_absolute"), /: 1\n.*: 77\n.*2997\/100/s);
    const broken = await plug(t, { ...DESK, broken: "contrast" });
    assert.match(
      (await cli(`-d ${broken.path} -l`)).stdout,
      /contrast 0x00980901 \(unknown\): error=E\w+\n.*focus_automatic_continuous/s,
    );
  });
}, 300);
