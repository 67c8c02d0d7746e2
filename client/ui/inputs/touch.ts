// A finger that lands on something has not yet chosen it: most are the start of a scroll.

/** A finger that has gone this far is on its way somewhere. */
export const SLOP_PX = 8;
const REST_MS = 250;

/** Calls `start` at once for a mouse, and for a finger or a pen once that has rested where it landed. */
export function whenHeld(down: PointerEvent, start: () => void): void {
  if (down.button !== 0) return;
  if (down.pointerType === "mouse") {
    start();
    return;
  }
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  const end = ({ type, pointerId, clientX, clientY }: PointerEvent) => {
    const isResting = type === "pointermove" && Math.hypot(clientX - down.clientX, clientY - down.clientY) < SLOP_PX;
    if (pointerId === down.pointerId && !isResting) listening.abort();
  };
  for (const name of ["pointermove", "pointerup", "pointercancel"] as const) addEventListener(name, end, options);
  const finish = () => {
    if (!listening.signal.aborted) start();
    listening.abort();
  };
  // After a busy moment the timer is due before the finger's moves are heard, and those come with the next frame.
  setTimeout(() => requestAnimationFrame(finish), REST_MS);
}
