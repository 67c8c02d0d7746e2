import { STREAM_STATES } from "../../protocol/model/pictures.ts";
import { printable } from "../../protocol/text/printable.ts";
import type { Device } from "../devices/device.ts";
import type { Registry } from "../devices/registry.ts";

type Labels = Record<string, string>;

function labelText(labels: Labels): string {
  const quoted = (value: string) => `"${printable(value).replace(/["\\]/g, "\\$&")}"`;
  const pairs = Object.entries(labels).map(([name, value]) => `${name}=${quoted(value)}`);
  return pairs.length ? `{${pairs.join(",")}}` : "";
}

function family(name: string, type: string, help: string, samples: [Labels, number][]): string {
  const lines = samples.map(([labels, value]) => `${name}${labelText(labels)} ${value}\n`);
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join("")}`;
}

/** Counts by a label whose values the agent chooses, so that no client can grow it. */
class Counter extends Map<string, number> {
  count(key: string): void {
    this.set(key, (this.get(key) ?? 0) + 1);
  }

  samples(label: string): [Labels, number][] {
    return [...this].map(([key, value]) => [{ [label]: key }, value]);
  }
}

function deviceFamilies(devices: Device[]): string {
  return [
    family(
      "v4l2_device_up",
      "gauge",
      "1 if a plugged-in device is usable and answering.",
      devices.map(({ info: { id, path, name, problem }, plugged }) => [
        { id, path, name },
        Number(!problem && !plugged.queue.stalled),
      ]),
    ),
    family(
      "v4l2_stream_state",
      "gauge",
      "1 for the state that a camera's stream is in.",
      devices
        .filter(({ info }) => info.kind === "camera")
        .flatMap(({ info: { id }, stream }) =>
          STREAM_STATES.map((state): [Labels, number] => [{ id, state }, Number(stream.status.state === state)]),
        ),
    ),
  ].join("");
}

export class Metrics {
  readonly requests = new Counter();
  readonly errors = new Counter();
  readonly frames = new Counter();
  readonly streamStates = new Counter();

  /**
   * Prometheus's text format. It asks nothing of any device.
   * @param allowed The only devices that the reader may learn of. The totals are then left out, as they cover all.
   */
  render({ devices }: Registry, sessions: number, allowed?: string[]): string {
    if (allowed) return deviceFamilies(devices.filter(({ info }) => allowed.includes(info.id)));
    const { user, system } = process.cpuUsage();
    return [
      family("v4l2_sessions", "gauge", "Open client connections, those for pictures included.", [[{}, sessions]]),
      family("v4l2_requests_total", "counter", "Requests, by method.", this.requests.samples("method")),
      family("v4l2_errors_total", "counter", "Errors sent to clients, by code.", this.errors.samples("code")),
      family("v4l2_frames_total", "counter", "Captured frames, by outcome.", this.frames.samples("outcome")),
      deviceFamilies(devices),
      family(
        "v4l2_stream_states_total",
        "counter",
        "Times that a stream entered a state.",
        this.streamStates.samples("state"),
      ),
      family("process_resident_memory_bytes", "gauge", "Resident memory.", [[{}, process.memoryUsage.rss()]]),
      family("process_cpu_seconds_total", "counter", "User and system CPU time.", [[{}, (user + system) / 1e6]]),
    ].join("");
  }
}
