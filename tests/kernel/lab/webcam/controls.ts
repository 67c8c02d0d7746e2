export const [TERMINAL, PROCESSOR, OUTPUT] = [1, 2, 3];

const control = (unit, selector, bit, bytes, [min, max, step, initial], manualWhen?) => ({
  unit,
  selector,
  bit,
  bytes,
  min,
  max,
  step,
  initial,
  manualWhen,
});

export const CONTROLS = {
  brightness: control(PROCESSOR, 0x02, 0, 2, [0, 255, 1, 128]),
  contrast: control(PROCESSOR, 0x03, 1, 2, [0, 255, 1, 128]),
  whiteBalance: control(PROCESSOR, 0x0a, 6, 2, [2000, 6500, 10, 4000], ["whiteBalanceAuto", 0]),
  gain: control(PROCESSOR, 0x04, 9, 2, [0, 255, 1, 0]),
  powerLine: control(PROCESSOR, 0x05, 10, 1, [0, 2, 1, 2]),
  whiteBalanceAuto: control(PROCESSOR, 0x0b, 12, 1, [0, 1, 1, 1]),
  // Its step is the set of modes: 1 is manual, 8 aperture priority.
  exposureMode: control(TERMINAL, 0x02, 1, 1, [0, 0, 0b1001, 8]),
  exposurePriority: control(TERMINAL, 0x03, 2, 1, [0, 1, 1, 0]),
  exposure: control(TERMINAL, 0x04, 3, 4, [3, 2047, 1, 250], ["exposureMode", 1]),
  focus: control(TERMINAL, 0x06, 5, 2, [0, 250, 5, 0], ["focusAuto", 0]),
  focusAuto: control(TERMINAL, 0x08, 17, 1, [0, 1, 1, 1]),
};
