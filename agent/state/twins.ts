import { join } from "node:path";
import * as v from "valibot";
import { toProblem } from "../../protocol/errors.ts";
import { logInternalErrors } from "../common/errors.ts";
import type { Log } from "../common/log.ts";
import type { TwinPorts } from "../devices/identity.ts";
import { JsonFile } from "./json-file.ts";

const schema = v.object({ version: v.literal(1), ports: v.record(v.string(), v.string()) });

/** Remembers which cameras share a serial number, so that each keeps its id when it is later plugged in alone. */
export async function loadTwinPorts(stateDir: string, log: Log): Promise<TwinPorts> {
  const file = new JsonFile(join(stateDir, "twins.json"), schema, { version: 1, ports: {} });

  function report(error: unknown): void {
    log(`${toProblem(error).message} Until then, cameras that share a serial number may swap ids.`);
    logInternalErrors(log, [error]);
  }

  const ports = new Map(Object.entries((await file.read().catch(report))?.ports ?? {}));
  let saved = Promise.resolve();
  return {
    stored: () => saved,
    get: (key) => ports.get(key),
    set(key, port) {
      ports.set(key, port);
      saved = file.update((stored) => ({ ...stored, ports: { ...stored.ports, [key]: port } })).then(() => {}, report);
    },
  };
}
