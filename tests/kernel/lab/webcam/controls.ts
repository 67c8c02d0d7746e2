export const [TERMINAL, PROCESSOR, OUTPUT] = [1, 2, 3];

/** GET_INFO's bits: it can be read and set; it also changes by itself; a write also returns before it is done. */
const [PLAIN, SELF_CHANGING, ASYNCHRONOUS] = [0x03, 0x0b, 0x1b];

/** `widths` has the bytes of each field. Each limit is one number for all fields, or one for each. */
const control = (unit, selector, bit, widths, limits, more = {}) => ({
  unit,
  selector,
  bit,
  widths,
  limits,
  info: PLAIN,
  ...more,
});

/** The limits are the minimum, maximum, step and default. */
const CONTROLS = {
  brightness: control(PROCESSOR, 0x02, 0, [2], [0, 255, 1, 128]),
  contrast: control(PROCESSOR, 0x03, 1, [2], [0, 255, 1, 128]),
  whiteBalance: control(PROCESSOR, 0x0a, 6, [2], [2000, 6500, 10, 4000], { manualWhen: ["whiteBalanceAuto", 0] }),
  gain: control(PROCESSOR, 0x04, 9, [2], [0, 255, 1, 0]),
  powerLine: control(PROCESSOR, 0x05, 10, [1], [0, 2, 1, 2]),
  whiteBalanceAuto: control(PROCESSOR, 0x0b, 12, [1], [0, 1, 1, 1]),
  // Its step is the set of modes: 1 is manual, 2 automatic, 4 shutter priority, 8 aperture priority.
  exposureMode: control(TERMINAL, 0x02, 1, [1], [0, 0, 0b1001, 8]),
  exposurePriority: control(TERMINAL, 0x03, 2, [1], [0, 1, 1, 0]),
  exposure: control(TERMINAL, 0x04, 3, [4], [3, 2047, 1, 250], { manualWhen: ["exposureMode", 1] }),
  focus: control(TERMINAL, 0x06, 5, [2], [0, 250, 5, 0], { manualWhen: ["focusAuto", 0] }),
  focusAuto: control(TERMINAL, 0x08, 17, [1], [0, 1, 1, 1]),
};

/** The fields of a speed are a direction and a rate for each axis. Zoom has a flag for digital zoom between them. */
const MOTORS = {
  zoom: control(TERMINAL, 0x0b, 9, [2], [100, 500, 1, 100]),
  zoomSpeed: control(TERMINAL, 0x0c, 10, [1, 1, 1], Array(4).fill([0, 0, 1]), { info: SELF_CHANGING }),
  panTilt: control(TERMINAL, 0x0d, 11, [4, 4], [-360_000, 360_000, 3600, 0], { info: ASYNCHRONOUS }),
  panTiltSpeed: control(TERMINAL, 0x0e, 12, [1, 1, 1, 1], Array(4).fill([0, 1, 0, 1]), { info: SELF_CHANGING }),
};

export function controlsOf({ travelMs, limits = {}, meters, rounds = {} }) {
  return Object.entries({ ...CONTROLS, ...(travelMs && MOTORS) }).map(([name, each]) => {
    const [min, max, step, initial] = (limits[name] ?? each.limits).map((limit) =>
      each.widths.map((_, field) => limit[field] ?? limit),
    );
    return {
      ...each,
      name,
      min,
      max,
      step,
      initial,
      info: (meters && name === "exposure") || rounds[name] ? SELF_CHANGING : each.info,
    };
  });
}
