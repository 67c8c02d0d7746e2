// The compilers only print assembly, so nothing has to run on the other architectures.
import { execFileSync } from "node:child_process";
import { startModule } from "#built/codec-as/codec";
import * as constants from "#built/codec-as/constants";
import { ABIS, fourcc, loadCodec } from "#built/codec-as/index";
import { readLayouts } from "#built/codec-as/layout";
import { BUS_CODES } from "../../client/cli/print/bus-codes.ts";
import { assert, suite } from "../support/suite.ts";

const TIME64 = ["-D_TIME_BITS=64", "-D_FILE_OFFSET_BITS=64"];
const TIME32 = ["-U_TIME_BITS"];

const TARGETS = [
  ["x86-64", "lp64", "x86_64-linux-gnu-gcc", []],
  ["arm64", "lp64", "aarch64-linux-gnu-gcc", []],
  ["armhf with 32-bit time", "arm32", "arm-linux-gnueabihf-gcc", TIME32],
  ["armhf with 64-bit time", "arm32-time64", "arm-linux-gnueabihf-gcc", TIME64],
  ["i386 with 32-bit time", "i386", "i686-linux-gnu-gcc", TIME32],
  ["i386 with 64-bit time", "i386-time64", "i686-linux-gnu-gcc", TIME64],
];

const PREFIXES = {
  Priority: ["PRIORITY"],
  BufType: ["BUF_TYPE"],
  Cap: ["CAP"],
  Mode: ["MODE"],
  RangeType: ["FRMSIZE_TYPE", "FRMIVAL_TYPE"],
  FmtFlag: ["FMT_FLAG"],
  PixFmt: ["PIX_FMT"],
  SelTarget: ["SEL_TGT"],
  SelFlag: ["SEL_FLAG"],
  PortCap: ["IN_CAP", "OUT_CAP"],
  InputStatus: ["IN_ST"],
  DvFlag: ["DV_FL"],
  CtrlType: ["CTRL_TYPE"],
  CtrlFlag: ["CTRL_FLAG"],
  CtrlWhich: ["CTRL_WHICH"],
  Cid: ["CID"],
  Exposure: ["EXPOSURE"],
  EventType: ["EVENT"],
  Memory: ["MEMORY"],
  BufFlag: ["BUF_FLAG"],
  Field: ["FIELD"],
  Colorspace: ["COLORSPACE"],
  YcbcrEnc: ["YCBCR_ENC"],
  Quantization: ["QUANTIZATION"],
  Which: ["SUBDEV_FORMAT"],
};

const OUTSIDE_V4L2 = { EntityFunction: "MEDIA_ENT_F", LinkFlag: "MEDIA_LNK_FL", UvcQuery: "UVC" };
const HEADERS = [
  "stddef",
  "time",
  ...["videodev2", "v4l2-subdev", "media", "uvcvideo", "usb/video"].map((name) => `linux/${name}`),
];

/** Takes C expressions with the codec's values, and asserts that gcc's are the same. */
function assertLikeGcc(compiler, flags, expected) {
  const expressions = Object.keys(expected);
  const source = `${HEADERS.map((name) => `#include <${name}.h>\n`).join("")}const unsigned facts[] = {${expressions.map((text) => `(unsigned)(${text}) ^ 0x5a5a5a5au`)}};`;
  const assembly = execFileSync(compiler, [...flags, "-S", "-o", "-", "-x", "c", "-"], {
    input: source,
    encoding: "utf8",
  });
  // The mask keeps gcc from folding zeros into one directive.
  const values = [...assembly.split("facts:")[1].matchAll(/\.(?:long|word)\s+(-?\d+)/g)].map(
    ([, value]) => (Number(value) ^ 0x5a5a5a5a) >>> 0,
  );
  assert.deepEqual(expected, Object.fromEntries(expressions.map((text, index) => [text, values[index]])));
}

function factsOf(struct) {
  if (struct.name === "int" || struct.name === "v4l2_std_id") return [[`sizeof(${struct.name})`, struct.size]];
  const c = `struct ${struct.name}`;
  const fields = struct.members.flatMap(({ name, type, offset }) =>
    type.kind === "union"
      ? type.members.map((arm) => ({ path: name ? `${name}.${arm.name}` : arm.name, type: arm.type, offset }))
      : { path: name, type, offset },
  );
  return [
    [`sizeof(${c})`, struct.size],
    ...fields.flatMap(({ path, type, offset }) => {
      const member = `((${c} *)0)->${path}`;
      const isInteger = /signed/i.test(type.kind) && !/ptr|planes|controls|^data$/.test(path.replace("num_planes", ""));
      const signedness = isInteger ? [[`(__typeof__(${member}))-1 < 0`, Number(!/unsigned/i.test(type.kind))]] : [];
      return [[`offsetof(${c}, ${path})`, offset], [`sizeof(${member})`, type.size], ...signedness];
    }),
  ];
}

suite("layout", (test) => {
  for (const [target, abi, compiler, flags] of TARGETS) {
    test(`every size, offset, width and sign is gcc's on ${target}`, async () => {
      const facts = readLayouts(await startModule(), ABIS.indexOf(abi)).structs.flatMap(factsOf);
      assert.ok(facts.length > 500);
      assertLikeGcc(compiler, flags, Object.fromEntries(facts));
    });

    test(`every request number is gcc's on ${target}`, async () => {
      const { ioctls } = await loadCodec(abi);
      assertLikeGcc(
        compiler,
        flags,
        Object.fromEntries(Object.entries(ioctls).map(([name, { request }]) => [name, request])),
      );
    });
  }

  test("every constant is the header's", () => {
    const facts = Object.entries(constants).flatMap(([group, values]) =>
      (PREFIXES[group]?.map((prefix) => `V4L2_${prefix}`) ?? [OUTSIDE_V4L2[group]]).flatMap((prefix) =>
        Object.entries(values).map(([name, value]) => [`${prefix}_${name}`, value]),
      ),
    );
    facts.push(...[...BUS_CODES].map(([code, name]) => [`MEDIA_BUS_FMT_${name}`, code]));
    const formats = {
      V4L2_PIX_FMT_MJPEG: fourcc("MJPG"),
      V4L2_PIX_FMT_Y16: fourcc("Y16"),
      V4L2_PIX_FMT_Y16_BE: fourcc("Y16 -BE"),
    };
    assertLikeGcc("x86_64-linux-gnu-gcc", [], { ...Object.fromEntries(facts), ...formats });
  });
});
