import { appendFileSync, existsSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { colourBars } from "#built/agent/kernel/simulated/picture";
import { controlsOf } from "./controls.ts";
import { bitsPerPixel, describe, EXTENSION, little } from "./descriptors.ts";

export const PAYLOAD_BYTES = 16_384;

const [SET_CUR, GET_CUR, GET_MIN, GET_MAX, GET_RES, GET_INFO, GET_DEF] = [0x01, 0x81, 0x82, 0x83, 0x84, 0x86, 0x87];
const [NOT_READY, WRONG_STATE, INVALID_CONTROL, UNKNOWN_ERROR] = [1, 2, 6, 0xff];
const GET_LEN = 0x85;
const GET_DESCRIPTOR = 6;
const COMMIT = 2;

/** A control of one field is a number, and one of several a list. */
const plain = (fields) => (fields.length > 1 ? fields : fields[0]);

/** A UVC camera's firmware. profiles.ts lists the ways in which it can misbehave. */
export class Camera {
  error = 0;
  /** Where the head's last move began, and when. */
  departure = { from: [0, 0], at: -Infinity };
  focusedAt = -Infinity;
  starts = 0;
  sent = 0;
  refusedStarts = 0;
  hasBeenAutomatic = false;

  constructor(profile) {
    this.profile = profile;
    this.controls = controlsOf(profile);
    this.values = Object.fromEntries(this.controls.map(({ name, initial }) => [name, plain(initial)]));
    Object.assign(this.values, profile.startsWith);
    this.formats = Object.entries(profile.formats).map(([fourcc, sizes]) => ({
      fourcc,
      frames: [...Object.entries(sizes), ...(profile.repeats ? Object.entries(sizes) : [])].map(([size, ticks]) => {
        const [width, height] = size.split("x").map(Number);
        return { width, height, ticks: profile.repeats ? ticks.flatMap((tick) => [tick, tick]) : ticks };
      }),
    }));
    this.probed = this.committed = this.negotiate(1, 1, 0);
  }

  negotiate(formatIndex, frameIndex, wanted) {
    const { fourcc, frames } = this.formats[formatIndex - 1];
    const { width, height, ticks } = frames[frameIndex - 1];
    const interval = Array.isArray(ticks)
      ? [...ticks].sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0]
      : Math.max(ticks.min, Math.min(ticks.max, wanted));
    return { formatIndex, frameIndex, interval, fourcc, width, height };
  }

  start() {
    [this.committed, this.sent] = [this.probed, 0];
    this.starts++;
    this.note("start");
    if (this.profile.trigger) rmSync(this.profile.trigger, { force: true });
    if (this.profile.forgetsOnStream) this.values.brightness = 128;
  }

  streamRequest(request, selector, data) {
    if (request === SET_CUR) {
      this.probed = this.negotiate(data[2] || 1, data[3] || 1, data.readUInt32LE(4));
      if (selector === COMMIT && this.refusedStarts++ < this.profile.refusesStarts) return this.stall(UNKNOWN_ERROR);
      if (selector === COMMIT) this.start();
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

  note(...words) {
    if (this.profile.log) appendFileSync(this.profile.log, `${Math.round(performance.now())} ${words.join(" ")}\n`);
  }

  /** Where the head is now, on its way to the last target. */
  position() {
    const { from, at } = this.departure;
    const share = Math.min(1, (performance.now() - at) / this.profile.travelMs);
    const reachable = this.values.panTilt.map((target) => Math.min(target, this.profile.stopsAt ?? Infinity));
    return reachable.map((to, axis) => Math.round((from[axis] + (to - from[axis]) * share) / 3600) * 3600);
  }

  reading(name) {
    if (name === "panTilt") return this.position();
    const isMetered = name === "exposure" && this.profile.meters && this.values.exposureMode !== 1;
    return [isMetered ? 100 + (Math.floor(performance.now() / 500) % 200) : this.values[name]].flat();
  }

  write({ name, widths, manualWhen: [auto, manual] = [] }, data) {
    if (auto && this.values[auto] !== manual) return this.stall(WRONG_STATE);
    if (name === this.profile.refusesWrites) return this.stall(UNKNOWN_ERROR);
    if (name === "focus" && performance.now() - this.focusedAt < this.profile.focusMs) return this.stall(NOT_READY);
    if (name === "focus") this.focusedAt = performance.now();
    if (name === "panTilt") this.departure = { from: this.position(), at: performance.now() };
    const fields = widths.map((width, field) => data.readIntLE(field * width, width));
    const distance = (value) => Math.abs(value - fields[0]);
    const [rounded] = [...(this.profile.rounds?.[name] ?? [])].sort((a, b) => distance(a) - distance(b));
    this.values[name] = rounded ?? plain(fields);
    if (name === "exposureMode" && fields[0] !== 1) this.hasBeenAutomatic = true;
    this.note(name, ...fields);
    return [];
  }

  unitRequest(request, selector, data) {
    const { selectors, isBroken, status } = this.profile.unit;
    if (isBroken) return this.stall(UNKNOWN_ERROR);
    if (request === SET_CUR) {
      selectors[selector] = data.toString("hex");
      this.note("unit", selector, selectors[selector]);
      return [];
    }
    const bytes = [...Buffer.from(status ?? selectors[selector], "hex")];
    return request === GET_INFO ? [3] : request === GET_LEN ? little(2, bytes.length) : bytes;
  }

  controlRequest(request, unit, selector, data) {
    if (unit === 0) return [this.error];
    if (unit === EXTENSION) return this.unitRequest(request, selector, data);
    const control = this.controls.find((each) => each.unit === unit && each.selector === selector);
    if (!control) return this.stall(INVALID_CONTROL);
    const { name, info, widths, min, max, step, initial } = control;
    if (request === GET_INFO) return [info];
    if (name === this.profile.broken) return this.stall(UNKNOWN_ERROR);
    if (request === SET_CUR) return this.write(control, data);
    const fields = {
      [GET_CUR]: this.reading(name),
      [GET_MIN]: min,
      [GET_MAX]: max,
      [GET_RES]: step,
      [GET_DEF]: initial,
    }[request];
    return fields?.flatMap((value, field) => little(widths[field], value));
  }

  /** The reply to a control transfer, or undefined to stall it. */
  async answer(setup, data) {
    const [kind, request, valueLow, valueHigh, interfaceNumber, unit] = setup;
    if ((kind & 0x60) === 0) {
      if (request === GET_DESCRIPTOR) return describe(this, valueHigh, valueLow);
      return kind & 0x80 ? [0, 0] : [];
    }
    if (this.profile.delayMs) await sleep(this.profile.delayMs);
    return interfaceNumber === 1
      ? this.streamRequest(request, valueHigh, data)
      : this.controlRequest(request, unit, valueHigh, data);
  }

  get obeysExposure() {
    return this.values.exposureMode === 1 && (this.hasBeenAutomatic || !this.profile.needsAutomaticFirst);
  }

  /** Milliseconds between frames: a long exposure outweighs the interval that was agreed. */
  period() {
    const agreed = this.committed.interval / 10_000;
    if (this.obeysExposure) return Math.max(agreed, this.values.exposure / 10);
    return this.values.exposurePriority || this.profile.dim ? agreed * 2 : agreed;
  }

  get isStalled() {
    if (this.profile.trigger) return !existsSync(this.profile.trigger);
    return this.starts <= (this.profile.stalls ?? 1) && this.sent >= this.profile.stallAfter;
  }

  frame() {
    const { levels, glareFrames = 0, cutFirst, cutEvery, endless } = this.profile;
    const { fourcc, width, height } = this.committed;
    this.sent++;
    if (this.profile.trigger) rmSync(this.profile.trigger);
    if (levels) {
      const levelAt = (_, at) => levels[Math.floor(((at % width) * 3) / width) % 2];
      return Buffer.from(Uint16Array.from({ length: width * height }, levelAt).buffer);
    }
    const stops = this.profile.exposes && this.obeysExposure ? Math.log2(this.values.exposure / 250) : 0;
    const brightness = this.values.brightness + Math.round(12 * stops);
    const key = [
      fourcc,
      ...(this.profile.jpegSize ?? [width, height]),
      brightness + 6 * Math.max(0, glareFrames - this.sent),
    ];
    if (this.drawn?.key !== key.join()) this.drawn = { key: key.join(), bytes: colourBars(...key)[0] };
    const { bytes } = this.drawn;
    if (this.sent <= cutFirst || this.sent % cutEvery === 0) return bytes.subarray(0, bytes.length >> 2);
    return endless ? bytes.subarray(0, -2) : bytes;
  }
}
