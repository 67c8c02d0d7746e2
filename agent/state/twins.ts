import { join } from "node:path";
import * as v from "valibot";
import { toProblem } from "../../protocol/errors.ts";
import { logInternalErrors } from "../common/errors.ts";
import type { Log } from "../common/log.ts";
import type { TwinPorts } from "../devices/identity.ts";
import { readIfPresent, writeDurably } from "./files.ts";
import { whileLocked } from "./lock.ts";

const schema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ version: v.literal(1), ports: v.record(v.string(), v.string()) }),
);

/** Remembers which cameras share a serial number, so that each keeps its id when it is later plugged in alone. */
export async function loadTwinPorts(stateDir: string, log: Log): Promise<TwinPorts> {
  const path = join(stateDir, "twins.json");
  const damaged =
    `${path} is damaged or from a newer version. It is left as it is; ` +
    "cameras that share a serial number may swap ids.";

  async function read(): Promise<Record<string, string> | undefined> {
    const stored = await readIfPresent(path);
    const parsed = stored && v.safeParse(schema, stored.toString());
    if (!parsed) return {};
    if (!parsed.success) log(damaged);
    return parsed.success ? parsed.output.ports : undefined;
  }

  /** Another agent may have added to the file since it was read. */
  async function store(key: string, port: string): Promise<void> {
    const stored = await read();
    if (stored)
      await writeDurably(path, `${JSON.stringify({ version: 1, ports: { ...stored, [key]: port } }, null, 2)}\n`);
  }

  const ports = new Map(Object.entries((await read()) ?? {}));
  let saved = Promise.resolve();
  return {
    stored: () => saved,
    get: (key) => ports.get(key),
    set(key, port) {
      ports.set(key, port);
      saved = saved
        .then(() => whileLocked(stateDir, () => store(key, port)))
        .catch((error) => {
          log(toProblem(error).message);
          logInternalErrors(log, [error]);
        });
    },
  };
}
