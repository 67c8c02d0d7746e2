import { loadCodec } from "#built/codec-as/index";
import { elapsedMs, interleave, median, row } from "./support.ts";

const VALUE = {
  type: 1,
  capture: {
    capability: 0x1000,
    capturemode: 0,
    timeperframe: { numerator: 1001, denominator: 30000 },
    extendedmode: 0,
    readbuffers: 2,
  },
};

/** What one would write for this one struct and any given buffer: it zeroes the rest, and checks nothing. */
const byHand = {
  encode({ type, capture }, into) {
    const view = new DataView(into.buffer, into.byteOffset, 204);
    into.fill(0);
    view.setUint32(0, type, true);
    view.setUint32(4, capture.capability, true);
    view.setUint32(8, capture.capturemode, true);
    view.setUint32(12, capture.timeperframe.numerator, true);
    view.setUint32(16, capture.timeperframe.denominator, true);
    view.setUint32(20, capture.extendedmode, true);
    view.setUint32(24, capture.readbuffers, true);
  },
  decode(bytes) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, 204);
    const timeperframe = { numerator: view.getUint32(12, true), denominator: view.getUint32(16, true) };
    const capture = {
      capability: view.getUint32(4, true),
      capturemode: view.getUint32(8, true),
      timeperframe,
      extendedmode: view.getUint32(20, true),
      readbuffers: view.getUint32(24, true),
    };
    return { type: view.getUint32(0, true), capture };
  },
};

export async function codec() {
  const bytes = new Uint8Array(204);
  const kept = [];
  const nanoseconds = (step, count) => async () =>
    (1e6 / count) *
    (await elapsedMs(() => {
      for (let index = 0; index < count; index++) kept[index & 7] = step();
    }));
  const ours = (await loadCodec()).structs.v4l2_streamparm;
  const steps = {
    Encode: [() => ours.encode(VALUE, bytes), () => byHand.encode(VALUE, bytes)],
    Decode: [() => ours.decode(bytes), () => byHand.decode(bytes)],
  };
  for (const [verb, [ourStep, handStep]] of Object.entries(steps)) {
    const times = await interleave(15, {
      ours: nanoseconds(ourStep, 300_000),
      hand: nanoseconds(handStep, 300_000),
    });
    row(`${verb} v4l2_streamparm, against DataView`, "ns", median(times.ours), median(times.hand), { most: 1.5 });
  }
}
