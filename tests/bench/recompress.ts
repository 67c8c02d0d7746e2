// Making a camera's JPEG smaller, beside libjpeg-turbo's commands. Both sides are measured in processor time.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { decode } from "#built/codec-as/pictures/jpeg-decoder";
import { cjpeg, detailedJpeg } from "../support/detailed-frames.ts";
import { djpeg, recompressor } from "../support/recompressing.ts";
import { interleave, median, row } from "./support.ts";

const [ROUNDS, REPEATS] = [5, 10];
const QUALITY = 50;

function ourMs(run) {
  const before = process.cpuUsage();
  for (let count = 0; count < REPEATS; count++) run();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / REPEATS;
}

function commandMs(...command) {
  const script = `TIMEFORMAT="%3U %3S"; { time for ((i = 0; i < ${REPEATS}; i++)); do "$@" >/dev/null; done; } 2>&1`;
  const [user, system] = String(execFileSync("bash", ["-ec", script, "bash", ...command])).split(" ");
  return (1000 * (Number(user) + Number(system))) / REPEATS;
}

/** Functions that time djpeg on this JPEG, and cjpeg on its result. */
function commandsFor(path, jpeg, scale) {
  writeFileSync(`${path}.jpg`, jpeg);
  execFileSync("djpeg", ["-scale", scale, "-outfile", `${path}.ppm`, `${path}.jpg`]);
  return [
    () => commandMs("djpeg", "-scale", scale, `${path}.jpg`),
    () => commandMs("cjpeg", "-quality", String(QUALITY), `${path}.ppm`),
  ];
}

export async function recompress(t) {
  const folder = mkdtempSync(join(tmpdir(), "v4l2-bench-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const [simd, scalar] = [await recompressor("simd"), await recompressor("scalar")];
  // What the commands take for a picture of one unit is their start-up.
  const [djpegStart, cjpegStart] = commandsFor(join(folder, "tiny"), detailedJpeg(16, 8), "1/1");
  const frames = { "720p": detailedJpeg(1280, 720), "1080p": detailedJpeg(1920, 1080) };
  for (const [name, jpeg] of Object.entries(frames)) {
    for (const halvings of [0, 1, 2, 3]) {
      const scale = `1/${1 << halvings}`;
      const [djpegRun, cjpegRun] = commandsFor(join(folder, "frame"), jpeg, scale);
      const times = await interleave(ROUNDS, {
        decoding: () => ourMs(() => decode(simd.wasm, jpeg, halvings)),
        whole: () => ourMs(() => simd.recompress(jpeg, { halvings, quality: QUALITY })),
        djpeg: () => djpegRun() - djpegStart(),
        cjpeg: () => cjpegRun() - cjpegStart(),
      });
      const [decoding, whole, djpegMs, cjpegMs] = Object.values(times).map(median);
      row(`Decoding ${name} at ${scale}, against djpeg`, "ms", decoding, djpegMs, { most: 2 });
      row("The same and compressing it, against djpeg and cjpeg", "ms", whole, djpegMs + cjpegMs, { most: 2 });
    }
  }
  const halfOf1080p = (build, more?) => () =>
    ourMs(() => build.recompress(frames["1080p"], { halvings: 1, quality: QUALITY, ...more }));
  const contenders = { plain: halfOf1080p(simd), turned: halfOf1080p(simd, { rotate: 90 }), slow: halfOf1080p(scalar) };
  const [plain, turned, slow] = Object.values(await interleave(ROUNDS, contenders)).map(median);
  row("1080p at 1/2 and rotated by 90 degrees, against not rotated", "ms", turned, plain);
  row("1080p at 1/2 without SIMD, against with it", "ms", slow, plain);
  const { data, width, height } = djpeg(frames["720p"], "-scale 1/2");
  for (const quality of [15, 30, 50]) {
    const ours = simd.recompress(frames["720p"], { halvings: 1, quality });
    const theirs = cjpeg(data, width, height, `-baseline -quality ${quality}`);
    row(`720p at 1/2 and quality ${quality}, against cjpeg`, "KB", ours.length / 1000, theirs.length / 1000);
  }
}
