// Tells a press from the start of a scroll, which is what most touches are.

/** A finger that has moved this far is scrolling or dragging. */
export const SLOP_PX = 8;
const REST_MS = 250;

/** Calls `start` immediately for a mouse, and for a finger or pen once it has stayed still for a moment. */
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
  // If the page was busy, the timer fires before pending pointer events. Those arrive with the next frame.
  setTimeout(() => requestAnimationFrame(finish), REST_MS);
}
