// The parts for a shared lab. They are loaded only when a flag asks for one.
import type { Camera, HistoryValue } from "../index.ts";
import { timeText } from "./duration.ts";
import { titleOf } from "./each.ts";
import type { Output } from "./output.ts";

export { checkEach, forEachCamera } from "./each.ts";
export { Reservations } from "./reservations.ts";
export { Tokens } from "./tokens.ts";

export async function rename(camera: Camera, label: string, output: Output): Promise<void> {
  const value = await camera.rename(label);
  output.show({ key: "renamed", value, lines: [`The camera is now called ${titleOf(value)}.`] });
}

export async function showHistory(camera: Camera, output: Output): Promise<void> {
  const value = await camera.history();
  const text = (each: HistoryValue) => each ?? "none";
  const width = Math.max(0, ...value.map(({ by = "-" }) => by.length));
  const lines = value.map(
    ({ time, by = "-", setting, old, new: now }) =>
      `${timeText(time)}  ${by.padEnd(width)}  ${setting}: ${text(old)} -> ${text(now)}`,
  );
  output.show({ key: "history", value, lines });
  if (value.length === 0) output.note("The agent has seen no change since it started.");
}
