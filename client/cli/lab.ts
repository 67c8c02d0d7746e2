// Runs the command when --url is a NATS server. This file and the NATS library are loaded only in that case.
import { readFile } from "node:fs/promises";
import { invalid, V4l2Error } from "../../protocol/errors.ts";
import { tlsFrom } from "../../protocol/nats/credentials.ts";
import type { Flags } from "../../protocol/node/flags/flags.ts";
import type { ApplyResult, ConnectOptions } from "../index.ts";
import { connectLab, type Lab, type SweepResult } from "../nats/index.ts";
import type { Command } from "./command.ts";
import type { Output } from "./output.ts";

async function openLab(url: string, flags: Flags): Promise<Lab> {
  const [creds, ca, cert, key] = await Promise.all(
    (["nats-creds", "nats-ca", "nats-cert", "nats-key"] as const).map((flag) => {
      const path = flags[flag];
      return path === undefined
        ? undefined
        : readFile(path, "utf8").catch((error) => Promise.reject(invalid(`Cannot read --${flag}: ${error.message}`)));
    }),
  );
  return connectLab(url, { creds, tls: tlsFrom(ca, cert, key) });
}

async function listHosts(lab: Lab, output: Output): Promise<void> {
  const value = await lab.hosts();
  output.show({ key: "hosts", value, lines: value.map(({ name }) => name) });
  for (const { name, agents } of value) {
    if (agents > 1)
      output.fail(
        new V4l2Error(
          "AMBIGUOUS",
          `${agents} agents have the name ${name}, and only the first is served. Rename the others.`,
        ),
      );
  }
}

function resultLine({ host, device, value = [], error }: SweepResult<ApplyResult[]>): string {
  const reasons = value.flatMap(({ adjusted }) => adjusted.map(({ reason }) => reason));
  const outcome = error ? `failed: ${error.message}` : reasons.length ? `adjusted: ${reasons.join(" ")}` : "ok";
  return `${host}${device ? ` ${device.path} (${device.name})` : ""}: ${outcome}`;
}

async function changeAll(
  lab: Lab,
  hosts: string,
  flags: Flags,
  token: string | undefined,
  command: Command,
  output: Output,
): Promise<void> {
  output.progress("Looking for hosts…");
  const onResult = (
    result: SweepResult<ApplyResult[]>,
    { hostsDone, hosts: total }: { hostsDone: number; hosts: number },
  ) => {
    output.progress("");
    output.show({ key: "results", value: [], lines: [resultLine(result)] });
    output.progress(`${hostsDone} of ${total} hosts`);
  };
  const results = await lab.forEachCamera({ hosts, cameras: flags.cameras, token, onResult }, (camera) =>
    command.change(camera),
  );
  output.progress("");
  output.show({ key: "results", value: results, lines: [] });
  const failures = results.filter(({ error }) => error).length;
  if (results.length === 0)
    output.fail(new V4l2Error("NOT_FOUND", "No camera matches. See --list-hosts, and --list-devices on one of them."));
  else output.note(`${results.length - failures} done, ${failures} failed.`);
  if (failures) output.status ||= 1;
}

export async function runOnLab(
  url: string,
  flags: Flags,
  options: ConnectOptions,
  command: Command,
  output: Output,
): Promise<void> {
  const { hosts, "host-name": name } = flags;
  const onlyLists = flags["list-hosts"] && command.actions.length === 1;
  if (hosts !== undefined && name !== undefined)
    throw invalid("Give --host-name for one host, or --hosts for many, not both.");
  if (hosts === undefined && name === undefined && !onlyLists)
    throw invalid("Say which host, with --host-name or --hosts. --list-hosts shows them.");
  if (hosts !== undefined) command.requireOnlyChanges();
  const lab = await openLab(url, flags);
  try {
    if (flags["list-hosts"]) await listHosts(lab, output);
    if (hosts !== undefined) await changeAll(lab, hosts, flags, options.token, command, output);
    else if (name !== undefined && !onlyLists) await command.run(await lab.connect(name, options));
  } finally {
    await lab.close();
  }
}
