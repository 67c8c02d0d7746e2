// edid-decode judges the generated EDIDs.
import { execFileSync, spawnSync } from "node:child_process";
import { cliFor } from "../support/commands.ts";
import { simulate, TOKEN } from "../support/simulator.ts";
import { assert, nonEmpty, suite } from "../support/suite.ts";

const decode = (input, ...flags) => execFileSync("edid-decode", flags, { input, encoding: "utf8" });

async function setUp(t) {
  const cli = cliFor(t, (await simulate(t)).url, TOKEN);
  return { cli, show: async (options) => (await cli(`--show-edid ${options}`)).stdout };
}

suite("generated EDIDs", (test) => {
  test("every type that v4l2-ctl lists conforms, and offers what its name says", async (t) => {
    const { cli, show } = await setUp(t);
    const namesIn = (list) => list.match(/^[a-z][\w-]+(?=: )/gm);
    const names = namesIn(spawnSync("v4l2-ctl", ["--set-edid", "type=list"], { encoding: "utf8" }).stdout);
    assert.deepEqual(namesIn((await cli("--set-edid type=list")).stdout), names);
    const offers = [
      [/^vga/, /Analog display.*DTD 1: +1920x1200 +59\.95/s],
      [/^dvid/, /DVI interface.*DTD 1: +1920x1200 +59\.95/s],
      [/^hdmi$/, /DTD 1: +1920x1080 +60\.0.*Maximum TMDS clock: 170 MHz/s],
      [/170mhz/, /4:2:0 Video Data Block:\s+VIC +95: +3840x2160 +30\.0/],
      [/300mhz/, /DTD 1: +3840x2160 +30\.0.*Maximum TMDS clock: 300 MHz/s],
      [/600mhz/, /DTD 1: +3840x2160 +60\.0.*Character Rate: 600 MHz/s],
      [/with-displayid/, /Block Map.*CTA-861 Extension.*DisplayID Extension.*DTD: +3840x2160 +60\.0/s],
      [/^displayport/, /DisplayPort interface.*DisplayID Extension.*DTD: +1920x1200 +59\.95/s],
      [/cta861/, /CTA-861 Extension.*VIC +16: +1920x1080 +60\.0/s],
    ];
    for (const name of nonEmpty(names)) {
      const text = decode(await show(`type=${name}`), "--check");
      assert.match(text, /EDID conformity: PASS/, name);
      for (const [, pattern] of nonEmpty(offers.filter(([type]) => type.test(name)))) assert.match(text, pattern);
    }
  });

  test("modifiers change the bits that they name, and the result reaches the device", async (t) => {
    const { cli, show } = await setUp(t);
    const words = "audio,underscan,lfe,tpbl-tpbr,pa=2.1.0.0,30-bit,game,scdc,qy,s-ce=1,bt2020-rgb,dci-p3,hlg";
    const lines = async (options) => decode(await show(options), "-s").split(/\s*\n\s*/);
    const [plain, changed] = [await lines("type=hdmi-4k-600mhz"), await lines(`type=hdmi-4k-600mhz,${words}`)];
    const only = (a, b) => a.filter((line) => !b.includes(line) && !line.startsWith("Checksum")).join("\n");
    assert.match(only(plain, changed), /^Underscans.*Basic audio.*SCDC Present.*YCbCr quantization: Selectable/s);
    assert.match(
      only(changed, plain),
      /^LFE.*TpBL.*2\.1\.0\.0.*DC_30bit.*Game.*CE .*Always Overscanned.*BT2020RGB.*(DCI-P3|ST2113).*Hybrid Log-Gamma/s,
    );
    const { stdout } = await cli("-d 2 --set-edid pad=2,type=hdmi,audio --get-edid pad=2");
    assert.equal(stdout, await show("type=hdmi,audio"));
  });
}, 180);
