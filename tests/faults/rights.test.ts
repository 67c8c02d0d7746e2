import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadCodec } from "#built/codec-as/index";
import { requestSchemas } from "#built/protocol/messages/requests";
import { rawClient } from "../support/raw-client.ts";
import { DEMO, simulate, TOKEN, VIEW_TOKEN } from "../support/simulator.ts";
import { assert, fraction, suite } from "../support/suite.ts";

const { ioctls, structs } = await loadCodec();
const data = structs.v4l2_streamparm.encode({ type: 1, capture: { timeperframe: fraction(2, 25), readbuffers: 5 } });
const settings = { width: 352, controls: { hue: 5 } };
const raw = (name, value) => ["ioctl", { request: ioctls[name].request, data: ioctls[name].encode(value) }];

/** Every method, with parameters under which it would do the most that it can. */
const WRITES = [
  ["setParm", { data, fields: ["buffers"] }],
  ["setFrameRate", { data }],
  ["setControl", { control: "hue", value: 5 }],
  ["resetControls"],
  ["renewMove"],
  ["move", { speeds: {} }],
  ["apply", { settings }],
  ["detect"],
  ["followSignal", { follow: false }],
  ["setEdid", { pad: 2, edid: "" }],
  ["lease", { name: "x", seconds: 9 }],
  ["setOrientation", { rotate: 180 }],
  ["rename", { label: "new" }],
  ["saveProfile", { name: "new" }],
  ["applyProfile", { name: "old" }],
  ["deleteProfile", { name: "old" }],
  ["setDefaultProfile", { name: "old" }],
  ["importProfile", { data: Buffer.from("{}"), name: "new" }],
  ...Object.keys(ioctls)
    .filter((name) => /^VIDIOC_(S_(?!EXT|EDID)|QUERYSTD)/.test(name))
    .map((name) => raw(name, name.endsWith("FMT") ? { type: 1 } : {})),
];
const READS = [
  ...[
    "frameRate",
    "intervals",
    "modes",
    "chooseMode",
    "format",
    "selections",
    "source",
    "listTimings",
    "controls",
    "settings",
    "state",
    "watch",
    "unwatch",
    "release",
    "stopMove",
    "profiles",
    "holders",
    "history",
  ].map((method) => [method]),
  ["edid", { pad: 2 }],
  ["tryFormat", { width: 32 }],
  ["apply", { settings, dryRun: true }],
  ["applyProfile", { name: "old", dryRun: true }],
  ["exportProfile", { name: "old" }],
  ["nextFrame", { viewer: 1 }],
  ["stopFrames", { viewer: 1 }],
  ["nextRawFrame", { viewer: 2, start: true }],
  ["stopFrames", { viewer: 2 }],
  ["snapshot", { skip: 0 }],
  ["measure", { seconds: 0.1 }],
  raw("VIDIOC_TRY_FMT", { type: 1 }),
  ["close"],
];
const HANDLELESS = [
  ["ping", {}],
  ["devices", {}],
  ["activity", { probe: true }],
  ["media", { device: DEMO.grabber }],
  ["open", { device: DEMO.grabber }],
];
const TOKEN_METHODS = [
  ["tokens", {}],
  ["createToken", { name: "new", role: "control" }],
  ["revokeToken", { name: "old" }],
];
const ALL = [...WRITES, ...READS, ...HANDLELESS, ...TOKEN_METHODS];

async function guarded(t) {
  const lab = await simulate(t);
  const camera = await lab.open(DEMO.grabber);
  await camera.profiles.save("old", settings);
  await camera.setControl("hue", 9);
  const everything = async () => [
    await camera.state(),
    readFileSync(join(lab.stateDir, "profiles", `${camera.info.id}.json`), "utf8"),
  ];
  const before = await everything();
  return { ...lab, assertUnchanged: async () => assert.deepEqual(await everything(), before) };
}

suite("rights", (test) => {
  test("these lists cover every method", () => {
    assert.deepEqual(new Set(["hello", ...ALL.map(([method]) => method)]), new Set(Object.keys(requestSchemas)));
  });

  test("without a token, no message does anything, even right behind a hello that fails", async (t) => {
    const { url, assertUnchanged } = await guarded(t);
    for (const [method, params] of ALL) {
      const [blunt, hopeful] = [await rawClient(t, url), await rawClient(t, url)];
      assert.equal((await blunt.request(method, { handle: 1, ...params })).error.code, "UNAUTHORIZED");
      for (const [name, given] of [
        ["hello", { version: 1 }],
        ["open", { device: DEMO.grabber }],
        [method, { handle: 1, ...params }],
      ])
        void hopeful.request(name, given);
      await hopeful.closed;
      assert.deepEqual(
        hopeful.messages.map(({ error }) => error.code),
        ["UNAUTHORIZED"],
      );
    }
    await assertUnchanged();
  });

  test("with the view token every write is refused, every read works, and nothing changes", async (t) => {
    const { url, assertUnchanged } = await guarded(t);
    const viewer = await rawClient(t, url, VIEW_TOKEN);
    const handle = await viewer.open(DEMO.grabber);
    for (const [method, params] of WRITES)
      assert.equal((await viewer.request(method, { handle, ...params })).error?.code, "READ_ONLY", method);
    for (const [method, params] of TOKEN_METHODS)
      assert.equal((await viewer.request(method, params)).error?.code, "FORBIDDEN", method);
    for (const [method, params] of READS)
      assert.equal((await viewer.request(method, { handle, ...params })).error, undefined, method);
    await assertUnchanged();
  });

  test("whatever a client gives a control, each pointer is the agent's own, and leads inside the agent's buffer", async (t) => {
    const { url, kernel } = await simulate(t);
    const { v4l2_ext_controls: header, v4l2_ext_control: entry } = structs;
    const seen = [];
    const open = kernel.open.bind(kernel);
    kernel.open = async (node) => {
      const file = await open(node);
      const ioctl = file.ioctl.bind(file);
      file.ioctl = (request, bytes, pointers) => {
        if (request === ioctls.VIDIOC_S_EXT_CTRLS.request) seen.push({ bytes, pointers });
        return ioctl(request, bytes, pointers);
      };
      return file;
    };
    const client = await rawClient(t, url, TOKEN);
    const handle = await client.open(DEMO.sensor);
    const payloads = (await client.request("controls", { handle })).result.map(({ id, flags }) => [
      id,
      Boolean(flags & 0x100),
    ]);
    const forged = entry.encode({ size: 8, ptr: 0x7fff_0000_1000 });
    for (const [control] of payloads) {
      for (const value of [
        0x1000,
        "0x7fff00001000",
        forged,
        forged.subarray(0, 9),
        [0x1000],
        { width: 0x1000, height: 0x7fff },
      ])
        await client.request("setControl", { handle, control, value });
    }
    assert.ok(seen.length > 8);
    for (const { bytes, pointers } of seen) {
      const { id, size, ptr } = entry.decode(bytes.subarray(32, 52));
      assert.deepEqual([header.decode(bytes.subarray(0, 32)).controls, size], [32n, bytes.length - 52]);
      assert.deepEqual(pointers, new Map(payloads).get(id) ? [24, 44] : [24]);
      if (pointers.length > 1) assert.equal(ptr, 52n);
    }
  });
});
