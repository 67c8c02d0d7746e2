// Reads a device with v4l2-ctl, to compare with what the agent says.
import { assert, fraction } from "../../support/suite.ts";
import { attempt, exec, v4l2ctl } from "./lab.ts";

const TARGETS = {
  crop: "crop",
  cropDefault: "crop_default",
  cropBounds: "crop_bounds",
  nativeSize: "native_size",
  compose: "compose",
  composeDefault: "compose_default",
  composeBounds: "compose_bounds",
  composePadded: "compose_padded",
};
const PERL_LETTERS = { u8: "C", u16: "S", u32: "L", integer: "l", integer64: "q" };
const TYPES = { int: "integer", int64: "integer64", bool: "boolean", str: "string", intmenu: "integerMenu" };

const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1));
const fps = ({ numerator, denominator }) => (denominator / numerator).toFixed(3);

function modeLines(modes) {
  const intervalLine = (choice) =>
    choice.interval ? `${fps(choice.interval)} fps` : `${fps(choice.max)}-${fps(choice.min)} fps`;
  // v4l2-ctl lists no intervals under a range of sizes.
  const sizeLines = (size) =>
    size.min
      ? `${size.min.width}x${size.min.height} - ${size.max.width}x${size.max.height}`
      : [`${size.width}x${size.height}`, ...size.intervals.map(intervalLine)];
  return modes.flatMap(({ format, sizes }) => [format, ...sizes.flatMap(sizeLines)]);
}

export function oracleOf(path, type) {
  const isOutput = type % 2 === 0;
  const out = isOutput ? "-out" : "";
  const ctl = (args) => v4l2ctl(path, args);
  return {
    async parm() {
      if (type > 2) {
        // v4l2-ctl cannot ask a multi-planar device, so Perl makes the call.
        const script = `open F, "<", "${path}"; $p = pack("L x200", ${type}); ioctl(F, 0xc0cc5615, $p) or die $!; print join " ", unpack("x12 L L x4 L", $p)`;
        const [numerator, denominator, buffers] = (await exec(`perl -e '${script}'`)).split(" ").map(Number);
        return { interval: fraction(numerator, denominator), buffers };
      }
      const [, frames, seconds, buffers] = /\((\d+)\/(\d+)\)\s+\w+ buffers\s*: (\d+)/
        .exec(await ctl(isOutput ? "--get-output-parm" : "-P"))
        .map(Number);
      return { interval: fraction(seconds, frames), buffers };
    },

    async format() {
      const text = await ctl(`--get-fmt-video${out}`);
      const [, width, height, format] = /Height\s*: (\d+)\/(\d+)\s+Pixel Format\s*: '(.*?)'/.exec(text);
      const planes = all(text, /Bytes per Line\s*: (\d+)\s+Size Image\s*: (\d+)/g).map(([line, size]) => ({
        bytesPerLine: Number(line),
        sizeImage: Number(size),
      }));
      return { format, width: Number(width), height: Number(height), planes };
    },

    setFormat: ({ format, width, height }) =>
      ctl(`--set-fmt-video${out} width=${width},height=${height},pixelformat=${format}`),

    async assertModes(modes) {
      const text = await ctl(`--list-formats${out}-ext`);
      const lines = all(text, /\]: '(.*?)'|Size: \w+ (\d+x\d+(?: - \d+x\d+)?)|\(([\d.-]+ fps)\)/g).map((groups) =>
        groups.find(Boolean),
      );
      assert.deepEqual(modeLines(modes), lines);
    },

    async selections() {
      const rects = {};
      for (const [name, target] of Object.entries(TARGETS)) {
        const { output } = await attempt(
          `v4l2-ctl -d ${path} --get-selection${isOutput ? "-output" : ""} target=${target}`,
        );
        const [, left, top, width, height] =
          /Left (-?\d+), Top (-?\d+), Width (\d+), Height (\d+)/.exec(output)?.map(Number) ?? [];
        if (width !== undefined) rects[name] = { left, top, width, height };
      }
      return rects;
    },

    /** v4l2-ctl 1.22 cannot read an s32 array, so Perl calls G_EXT_CTRLS. */
    async array({ id, type, elements, elementBytes }) {
      const bytes = elements * elementBytes;
      const script = `open F, "<", "${path}"; $v = "x" x ${bytes}; $c = pack("L L x4 P", ${id}, ${bytes}, $v); $h = pack("x4 L x16 P", 1, $c); ioctl(F, 0xc0205647, $h) or die $!; print join " ", unpack("${PERL_LETTERS[type]}*", $v)`;
      return (await exec(`perl -e '${script}'`)).split(" ").map(Number);
    },

    async assertControls(found) {
      const listing = await ctl("-l");
      const listed = all(listing, /^ *(\w+) (0x\w+) \((\w+)\) *:(.*)$/gm);
      // v4l2-ctl 1.22 prints an error in place of an array of 32-bit integers.
      const controls = found.filter(
        ({ type, dims, label }) => !(type === "integer" && dims.length && listing.includes(`getting ctrl ${label}`)),
      );
      assert.deepEqual(
        controls.map(({ name, id, type }) => [name, id, type]),
        listed.map(([name, id, type]) => [name, Number(id), TYPES[type] ?? type]),
      );
      for (const [index, [name, , type, details]] of listed.entries()) {
        for (const [key, text] of all(details, /\b(min|max|step|default|value)=(-?\d+|0x\w+)(?= |$)/g)) {
          if (key === "value" && /volatile|write-only/.test(details)) continue;
          assert.equal(
            BigInt(controls[index][key]),
            type === "bitmask" ? BigInt.asUintN(32, BigInt(text)) : BigInt(text),
            `${name} ${key}`,
          );
        }
      }
    },
  };
}
