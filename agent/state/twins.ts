import { join } from "node:path";
import * as v from "valibot";
import { toProblem } from "../../protocol/errors.ts";
import type { Log } from "../common/log.ts";
import type { TwinPorts } from "../devices/identity.ts";
import { readIfPresent, writeDurably } from "./files.ts";

const schema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ version: v.literal(1), ports: v.record(v.string(), v.string()) }),
);

/** Remembers which cameras share a serial number, so that each keeps its id when it is later plugged in alone. */
export async function loadTwinPorts(stateDir: string, log: Log): Promise<TwinPorts> {
  const path = join(stateDir, "twins.json");
  const stored = await readIfPresent(path);
  const parsed = stored && v.safeParse(schema, stored.toString());
  const isUnreadable = parsed !== undefined && !parsed.success;
  if (isUnreadable)
    log(
      `${path} is damaged or from a newer version. It is left as it is; cameras that share a serial number may swap ids.`,
    );
  const ports = new Map(Object.entries(parsed?.success ? parsed.output.ports : {}));
  let saved = Promise.resolve();
  return {
    stored: () => saved,
    get: (key) => ports.get(key),
    set(key, port) {
      ports.set(key, port);
      if (isUnreadable) return;
      const text = `${JSON.stringify({ version: 1, ports: Object.fromEntries(ports) }, null, 2)}\n`;
      saved = saved.then(() => writeDurably(path, text)).catch((error) => log(toProblem(error).message));
    },
  };
}
