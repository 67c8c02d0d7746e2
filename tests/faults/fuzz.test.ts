// Seeded. `npm run soak` runs fifty times as many cases, from another seed each time; SEED repeats one.
import { extensionUnits } from "#built/agent/adapters/vendor/descriptors";
import { parseFlags as parseAgentFlags } from "#built/agent/flags";
import { colourBars } from "#built/agent/kernel/simulated/picture";
import { JpegCheck } from "#built/agent/pictures/jpeg-check";
import { readExport, readProfileFile } from "#built/agent/profiles/documents";
import { convertPreset } from "#built/agent/profiles/foreign/convert";
import { readSettingsFile } from "#built/agent/profiles/foreign/read";
import { parseAddress } from "#built/client/address";
import { ABIS, loadCodec } from "#built/codec-as/index";
import { PixelWasm } from "#built/codec-as/pictures/pixel-wasm";
import { decodeMessage, encodeMessage } from "#built/protocol/index";
import { requestSchemas } from "#built/protocol/messages/requests";
import { parseEdid } from "#built/protocol/video/edid";
import { Command } from "../../client/cli/command.ts";
import * as onDemand from "../../client/cli/on-demand.ts";
import { edidInfoLines } from "../../client/cli/print/edid.ts";
import { parseFlags } from "../../protocol/node/flags/flags.ts";
import { describe } from "../kernel/lab/webcam/descriptors.ts";
import { sampleEdid } from "../support/edid.ts";
import { rawClient } from "../support/raw-client.ts";
import { SETTINGS_FILES } from "../support/settings-files.ts";
import { DEMO, simulate, TOKEN } from "../support/simulator.ts";
import { seededRandom } from "../support/struct-cases.ts";
import { assert, suite } from "../support/suite.ts";

const SEED = Number(process.env.SEED ?? (process.env.SOAK ? Date.now() % 1e9 : 1));
const CASES = process.env.SOAK ? 500_000 : 10_000;

const random = seededRandom(SEED);
const below = (count) => Math.floor(random() * count);
const pick = (items) => items[below(items.length)];

function mutated(sample) {
  let bytes = Buffer.from(sample);
  for (let edits = 1 + below(4); edits > 0; edits--) {
    const at = below(bytes.length);
    const insert = pick([[], [below(256)], [0xff, 0xff], bytes.subarray(below(bytes.length)).subarray(0, 12)]);
    bytes = Buffer.concat([
      bytes.subarray(0, at),
      Buffer.from(insert),
      bytes.subarray(below(20) ? at + below(3) : bytes.length),
    ]);
  }
  return bytes;
}

const WORDS = [
  "",
  " ",
  "0",
  "-1",
  "30",
  "29,97",
  "1/0",
  "1e9",
  "99999999999999999999999",
  "0x",
  "default",
  "any",
  "MJPG",
  "gain",
  "hue",
  "PAL",
  "__proto__",
  "constructor",
  "1280×720",
  "\0",
  "%",
  "a,b",
  "=",
  '"',
];
const KEYS = [
  "width",
  "height",
  "left",
  "format",
  "fps",
  "crop",
  "compose",
  "controls",
  "input",
  "standard",
  "timings",
  "numerator",
  "denominator",
  "interval",
  "hue",
  "colour_matrix",
  "user_label",
  "metering_area",
  "exposure",
  "type",
  "capture",
  "pix_mp",
  "plane_fmt",
  "name",
  "id",
];

function anyValue(depth = 0) {
  const several = (make) => Array.from({ length: below(4) }, make);
  const kind = below(depth > 2 ? 4 : 7);
  if (kind < 4)
    return pick(
      [
        [0, 1, 2, 9, 30, 640, -1, 0.5, 2 ** 31, 2 ** 32, 1e300, Number.NaN],
        WORDS,
        [true, null, new Uint8Array(204), new Uint8Array(9)],
        [1, 16, 320],
      ][kind],
    );
  return kind === 4
    ? several(() => anyValue(depth + 1))
    : Object.fromEntries(several(() => [pick(KEYS), anyValue(depth + 1)]));
}

/** Each case must work, or fail with one of our own errors; and the heap must be as it was afterwards. */
async function fuzz(attempt, cases = CASES) {
  const outcomes = { passed: 0, refused: 0 };
  const run = async (count) => {
    for (let index = 0; index < count; index++) {
      try {
        outcomes[(await attempt()) === undefined ? "refused" : "passed"]++;
      } catch (error) {
        if (!/^(V4l2|Codec)Error$/.test(error.name)) throw new Error(`seed ${SEED}: ${error.stack}`);
        outcomes.refused++;
      }
    }
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  };
  const before = await run(cases / 10);
  assert.ok((await run(cases)) - before < 4 << 20, "the heap has grown");
  assert.ok(outcomes.passed > 0 && outcomes.refused > 0, JSON.stringify(outcomes));
}

suite(
  "fuzzing",
  (test) => {
    test("the message decoder", async () => {
      const sample = encodeMessage({
        id: 70_000,
        method: "apply",
        params: { settings: { fps: 29.97, controls: { a: [1, -200, 2n ** 60n], b: new Uint8Array(4), é: null } } },
      });
      await fuzz(() => decodeMessage(mutated(sample)));
    });

    test("the codec", async () => {
      const structs = (await Promise.all(ABIS.map((abi) => loadCodec(abi)))).flatMap((codec) =>
        Object.values(codec.structs),
      );
      await fuzz(() => {
        const { size, encode, decode } = pick(structs);
        const decoded = decode(
          below(2)
            ? Uint8Array.from({ length: size }, () => below(11) * Number(!below(4)))
            : mutated(new Uint8Array(size)),
        );
        return encode({ ...decoded, [pick(Object.keys(decoded))]: anyValue() });
      });
    });

    test("the JPEG check and repair", async () => {
      const wasm = await PixelWasm.load();
      const repair = (bytes) => {
        const whole = new JpegCheck(wasm).whole(Buffer.from(bytes));
        return whole && { jpeg: whole.file(), levels: whole.levels() };
      };
      const [bare] = colourBars("MJPG", 16, 8, 128);
      const samples = [bare, repair(bare).jpeg];
      await fuzz(() => {
        const repaired = repair(mutated(pick(samples)));
        if (repaired)
          assert.deepEqual([...repaired.jpeg.subarray(0, 2), ...repaired.jpeg.subarray(-2)], [0xff, 0xd8, 0xff, 0xd9]);
        return repaired;
      });
    });

    test("the USB descriptors' parser", async () => {
      const unit = { guid: "49e40215-f434-47fe-b158-0e885023e51b", selectors: { 5: "", 13: "" } };
      const sample = Buffer.from(describe({ profile: { unit }, formats: [], controls: [] }, 2, 0));
      assert.deepEqual(
        [extensionUnits(sample, 0), extensionUnits(sample, 1)],
        [[{ id: 9, guid: unit.guid, selectors: [5, 13] }], []],
      );
      let selectorsSeen = 0;
      await fuzz(() => {
        const units = extensionUnits(mutated(sample), 0);
        for (const { guid, selectors } of units) assert.ok(guid.length === 36 && selectors.every((each) => each < 256));
        selectorsSeen += units.flatMap(({ selectors }) => selectors).length;
        return units[0];
      });
      assert.ok(selectorsSeen > 0);
    });

    test("the profile reader", async () => {
      const profile = {
        name: "a",
        settings: { size: "640x480", crop: { left: 1 }, fps: "30", controls: { gain: [1, 2] } },
      };
      const stored = JSON.stringify({
        version: 1,
        camera: "c",
        default: null,
        profiles: [{ name: "a", settings: { fps: "30" } }],
      });
      await fuzz(() =>
        pick([
          () => readExport(mutated(Buffer.from(JSON.stringify(profile), pick(["utf8", "utf16le"])))),
          () => readExport(Buffer.from(JSON.stringify({ settings: anyValue() }))),
          () => readProfileFile(mutated(stored)),
        ])(),
      );
    });

    test("the readers of other tools' files, and of an EDID", async (t) => {
      const state = await (await (await simulate(t)).open()).state();
      const files = Object.values(SETTINGS_FILES);
      await fuzz(async () => {
        const file = mutated(Buffer.from(pick(files) + (below(4) ? "" : pick(files)), below(9) ? "utf8" : "utf16le"));
        const read = await readSettingsFile(file);
        return read.json ?? read.map((preset) => convertPreset(preset, state, "uvcvideo"));
      }, CASES / 2);
      await fuzz(() => {
        const edid = mutated(sampleEdid());
        edidInfoLines(edid);
        return parseEdid(below(2) ? edid : mutated(sampleEdid().toString("hex")).toString());
      }, CASES / 5);
    });

    test("the argument parsers", async () => {
      const samples = [
        ["-v", "width=640,pixelformat=MJPG,field=none"],
        ["-c", 'a=1,b="x,y"'],
        ["-p", "30000/1001"],
        ["--set-selection", "target=crop,flags=le|ge,left=1"],
        ["--measure", "2"],
        ["--set-dv-bt-timings", "index=1"],
        ["--port", "80"],
        ["--nats", "nats://a"],
      ];
      // Node's parseArgs takes a millisecond to check its options.
      await fuzz(() => {
        const args = [...pick(samples), ...(below(3) ? [] : pick(samples))].map((arg) =>
          below(3) ? arg : pick([pick(WORDS), mutated(arg).toString()]),
        );
        return pick([
          () => new Command(parseFlags(args), {}, onDemand),
          () => parseAgentFlags(args, {}),
          () => parseAddress(mutated("http://pi:80/a#token=%41").toString()),
        ])();
      }, CASES / 5);
    });

    test("a live agent, with well-formed requests that hold anything", async (t) => {
      const { url, log } = await simulate(t);
      const client = await rawClient(t, url, TOKEN);
      const handles = await Promise.all(
        [DEMO.webcam, DEMO.grabber, DEMO.sensor, DEMO.output, DEMO.encoder].map(client.open),
      );
      const methods = Object.entries(requestSchemas).filter(
        ([name]) => !/^(hello|close|measure|nextFrame|lease)$/.test(name),
      );
      const codes = new Set();
      for (let index = 0; index < CASES / 2; index++) {
        const [method, { entries }] = below(2) ? pick(methods) : ["apply", requestSchemas.apply];
        const likely = {
          handle: () => pick(handles),
          settings: () => ({ [pick(KEYS.slice(0, 11))]: anyValue(1) }),
          control: () => pick(KEYS),
        };
        const keys = Object.keys(entries).filter((key) => entries[key].type !== "optional" || !below(6));
        const { error } = await client.request(
          method,
          Object.fromEntries(keys.map((key) => [key, (likely[key] ?? anyValue)()])),
        );
        assert.notEqual(error?.code, "INTERNAL", `seed ${SEED}: ${method}: ${error?.message} ${log.at(-1)}`);
        codes.add(error?.code);
        client.messages.length = 0;
      }
      assert.ok(codes.has(undefined) && codes.has("INVALID_ARGUMENT") && codes.has("NOT_FOUND"));
    });
  },
  process.env.SOAK ? 800 : 120,
);
