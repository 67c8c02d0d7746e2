import { hasCode, toProblem } from "../../protocol/errors.ts";
import type { Problem } from "../../protocol/model/basics.ts";
import type { Camera, DeviceInfo, Host } from "../index.ts";
import type { LabHost } from "./discover.ts";

/** Enough to hide the round trips, without overloading a small server. */
const HOSTS_AT_ONCE = 32;

export interface SweepOptions<Value> {
  /** Names with `*` and `?`, with commas between. */
  hosts: string;
  /** The same, against each camera's name, id and path. The default is every camera. */
  cameras?: string;
  /** The agents' token, where they need one. */
  token?: string;
  onResult?(result: SweepResult<Value>, progress: { hostsDone: number; hosts: number }): void;
}

/** One camera's outcome or, without `device`, the reason why a host's cameras were not reached. */
export interface SweepResult<Value> {
  host: string;
  device?: DeviceInfo;
  value?: Value;
  error?: Problem;
}

const patternsIn = (list: string) =>
  list
    .split(",")
    .map((pattern) => pattern.trim())
    .filter(Boolean);

/** Matches a glob pattern. It backtracks only to the last `*`, so no pattern can take exponential time. */
function matchesGlob(pattern: string, text: string): boolean {
  let [p, t, star, resume] = [0, 0, -1, 0];
  while (t < text.length) {
    if (pattern[p] === "*") [star, resume] = [p++, t];
    else if (pattern[p] === "?" || pattern[p] === text[t]) [p, t] = [p + 1, t + 1];
    else if (star < 0) return false;
    else [p, t] = [star + 1, ++resume];
  }
  return /^\**$/.test(pattern.slice(p));
}

const matches = (list: string, text: string) =>
  patternsIn(list).some((pattern) => matchesGlob(pattern.toLowerCase(), text.toLowerCase()));

export async function forEachCamera<Value>(
  found: LabHost[],
  connect: (name: string) => Promise<Host>,
  { hosts, cameras = "*", onResult }: SweepOptions<Value>,
  action: (camera: Camera) => Promise<Value>,
): Promise<SweepResult<Value>[]> {
  // A host that is named without wildcards gets a result even if it did not answer.
  const named = patternsIn(hosts).filter((pattern) => !/[*?]/.test(pattern));
  const online = found.filter(({ name }) => matches(hosts, name));
  const targets = [
    ...online,
    ...named.filter((name) => !online.some((host) => matches(name, host.name))).map((name) => ({ name, agents: 0 })),
  ];
  const results: SweepResult<Value>[][] = targets.map(() => []);
  let hostsDone = 0;

  async function visit({ name, agents }: LabHost, own: SweepResult<Value>[]): Promise<void> {
    let host: Host | undefined;
    try {
      if (agents > 1)
        own.push({
          host: name,
          error: { code: "AMBIGUOUS", message: `${agents} agents have the name ${name}. Rename all but one.` },
        });
      else host = await connect(name);
      for (const device of (await host?.devices()) ?? []) {
        // A node that cannot be opened may be a camera, so it counts as a failure, not as nothing.
        if (
          (device.kind !== "camera" && !device.problem) ||
          ![device.name, device.id, device.path].some((text) => matches(cameras, text))
        )
          continue;
        const outcome = host
          ?.open(device.id)
          .then(action)
          .then(
            (value) => ({ value }),
            (error) => ({ error: toProblem(error) }),
          );
        own.push({ host: name, device, ...(await outcome) });
      }
    } catch (error) {
      // A wildcard stands for the hosts that this user may reach.
      if (!hasCode(error, "FORBIDDEN") || named.some((pattern) => matches(pattern, name)))
        own.push({ host: name, error: toProblem(error) });
    }
    host?.close();
    hostsDone++;
    for (const result of own) onResult?.(result, { hostsDone, hosts: targets.length });
  }

  const waiting = targets.entries();
  const worker = async () => {
    for (const [index, target] of waiting) await visit(target, results[index] ?? []);
  };
  await Promise.all(Array.from({ length: HOSTS_AT_ONCE }, worker));
  return results.flat();
}
