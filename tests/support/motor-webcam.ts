import { webcam } from "./simulator.ts";

export const [PAN, TILT, ZOOM_SPEED, PAN_SPEED, TILT_SPEED] = [0x9a0908, 0x9a0909, 0x9a090f, 0x9a0920, 0x9a0921];

/** A simulated webcam with positions, which arrive at once, and speeds, which read as they were set. */
export function motorWebcam(more = [], options = {}) {
  const angle = { min: -360_000, max: 360_000, step: 3600 };
  const speed = { min: -5, max: 5 };
  const controls = [
    { id: PAN, name: "Pan, Absolute", ...angle },
    { id: TILT, name: "Tilt, Absolute", ...angle },
    { id: ZOOM_SPEED, name: "Zoom, Continuous", ...speed },
    { id: PAN_SPEED, name: "Pan, Speed", ...speed },
    { id: TILT_SPEED, name: "Tilt, Speed", ...speed },
  ];
  return webcam({ name: "Simulated motor camera", controls: [...controls, ...more], ...options });
}

/** The entries of an extended-control call, each as [id, value]. */
export function entriesOf({ count, controls }, { codec, memory }) {
  const { size, decode } = codec.structs.v4l2_ext_control;
  return Array.from({ length: count }, (_, index) => {
    const { id, value } = decode(memory.subarray(Number(controls) + index * size).subarray(0, size));
    return [id, value];
  });
}
