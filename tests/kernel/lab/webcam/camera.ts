import { setTimeout as sleep } from "node:timers/promises";
import { colourBars } from "#built/agent/kernel/simulated/picture";
import { CONTROLS } from "./controls.ts";
import { bitsPerPixel, describe, little } from "./descriptors.ts";

export const PAYLOAD_BYTES = 16_384;

const [SET_CUR, GET_CUR, GET_MIN, GET_MAX, GET_RES, GET_INFO, GET_DEF] = [0x01, 0x81, 0x82, 0x83, 0x84, 0x86, 0x87];
const [WRONG_STATE, INVALID_CONTROL, UNKNOWN_ERROR] = [2, 6, 0xff];
const GET_DESCRIPTOR = 6;
const COMMIT = 2;

/** A UVC camera's firmware. The profile may add `delayMs` for each request, a control that is `broken` or `refusesWrites`, and `forgetsOnStream`. */
export class Camera {
  values = Object.fromEntries(Object.entries(CONTROLS).map(([name, { initial }]) => [name, initial]));
  error = 0;

  constructor(profile) {
    this.profile = profile;
    this.formats = Object.entries(profile.formats).map(([fourcc, sizes]) => ({
      fourcc,
      frames: Object.entries(sizes).map(([size, ticks]) => {
        const [width, height] = size.split("x").map(Number);
        return { width, height, ticks };
      }),
    }));
    this.probed = this.committed = this.negotiate(1, 1, 0);
  }

  negotiate(formatIndex, frameIndex, wanted) {
    const { fourcc, frames } = this.formats[formatIndex - 1];
    const { width, height, ticks } = frames[frameIndex - 1];
    const interval = Array.isArray(ticks)
      ? ticks.toSorted((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0]
      : Math.max(ticks.min, Math.min(ticks.max, wanted));
    return { formatIndex, frameIndex, interval, fourcc, width, height };
  }

  streamRequest(request, selector, data) {
    if (request === SET_CUR) {
      this.probed = this.negotiate(data[2] || 1, data[3] || 1, data.readUInt32LE(4));
      if (selector === COMMIT) this.committed = this.probed;
      if (selector === COMMIT && this.profile.forgetsOnStream) this.values.brightness = CONTROLS.brightness.initial;
      return [];
    }
    const { formatIndex, frameIndex, interval, fourcc, width, height } =
      request === GET_DEF ? this.negotiate(1, 1, 0) : this.probed;
    const frameBytes = (width * height * bitsPerPixel(fourcc)) / 8;
    return [
      0,
      0,
      formatIndex,
      frameIndex,
      ...little(4, interval),
      ...Array(10).fill(0),
      ...little(4, frameBytes),
      ...little(4, PAYLOAD_BYTES),
    ];
  }

  stall(error) {
    this.error = error;
    return undefined;
  }

  controlRequest(request, unit, selector, data) {
    if (unit === 0) return [this.error];
    const [name, control] =
      Object.entries(CONTROLS).find(([, each]) => each.unit === unit && each.selector === selector) ?? [];
    if (!control) return this.stall(INVALID_CONTROL);
    if (request === GET_INFO) return [3];
    if (name === this.profile.broken) return this.stall(UNKNOWN_ERROR);
    if (request !== SET_CUR) {
      const { min, max, step, initial, bytes } = control;
      const value = {
        [GET_CUR]: this.values[name],
        [GET_MIN]: min,
        [GET_MAX]: max,
        [GET_RES]: step,
        [GET_DEF]: initial,
      }[request];
      return value === undefined ? undefined : little(bytes, value);
    }
    const [auto, manual] = control.manualWhen ?? [];
    if (auto && this.values[auto] !== manual) return this.stall(WRONG_STATE);
    if (name === this.profile.refusesWrites) return this.stall(UNKNOWN_ERROR);
    this.values[name] = data.readUIntLE(0, control.bytes);
    return [];
  }

  /** The reply to a control transfer, or undefined to stall it. */
  async answer(setup, data) {
    const [kind, request, valueLow, valueHigh, interfaceNumber, unit] = setup;
    if ((kind & 0x60) === 0) {
      if (request === GET_DESCRIPTOR) return describe(this.profile, this.formats, valueHigh, valueLow);
      return kind & 0x80 ? [0, 0] : [];
    }
    if (this.profile.delayMs) await sleep(this.profile.delayMs);
    return interfaceNumber === 1
      ? this.streamRequest(request, valueHigh, data)
      : this.controlRequest(request, unit, valueHigh, data);
  }

  /** Milliseconds between frames: a long exposure outweighs the interval that was agreed. */
  period() {
    const agreed = this.committed.interval / 10_000;
    if (this.values.exposureMode === 1) return Math.max(agreed, this.values.exposure / 10);
    return this.values.exposurePriority ? agreed * 2 : agreed;
  }

  frame() {
    const { fourcc, width, height } = this.committed;
    const key = [fourcc, width, height, this.values.brightness];
    if (this.drawn?.key !== key.join()) this.drawn = { key: key.join(), bytes: colourBars(...key)[0] };
    return this.drawn.bytes;
  }
}
