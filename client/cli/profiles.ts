// The flags that edit and show profiles. --apply-profile is handled in changes.ts.

import { parse } from "node:path";
import { fromProblem, toProblem } from "../../protocol/errors.ts";
import { IMPORT_BYTES, LIMITS } from "../../protocol/limits.ts";
import type { Flags } from "../../protocol/node/flags/flags.ts";
import type { Camera, Profile } from "../index.ts";
import { readInput } from "./input-file.ts";
import type { Output } from "./output.ts";

/** A file to import. It is read once, however many cameras get it. */
export class ProfileFile {
  #data: Uint8Array;

  constructor(
    private readonly path: string,
    private readonly flags: Flags,
  ) {
    this.#data = readInput(path, "profile", IMPORT_BYTES);
  }

  async importTo({ profiles }: Camera, output: Output): Promise<void> {
    const { path, flags } = this;
    const defaultName = path === "-" ? undefined : parse(path).name.slice(0, LIMITS.nameLength);
    try {
      const naming = { name: flags["profile-name"], defaultName, replace: flags.replace };
      const value = (await profiles.import(this.#data, naming)).filter(({ leftOut }) => leftOut);
      if (value.length) output.show({ key: "imported", value, lines: [] });
      for (const { name, leftOut = [], notes = [] } of value) {
        output.note(`Imported ${name}.`);
        for (const reason of leftOut) output.note(`  left out ${reason}`);
        for (const note of notes) output.note(`  ${note}`);
      }
    } catch (error) {
      const problem = toProblem(error);
      const cure = problem.code === "EXISTS" ? " (--profile-name, --replace)" : "";
      throw fromProblem({ ...problem, message: `${path}: ${problem.message}${cure}` });
    }
  }
}

export function profileLines(profiles: Profile[]): string[] {
  return profiles.flatMap(({ name, isDefault, problems }) => [
    `${name}${isDefault ? " (default)" : ""}`,
    ...problems.map((problem) => `\tnot restored: ${problem}`),
  ]);
}

export async function editProfiles({ profiles }: Camera, flags: Flags): Promise<void> {
  if (flags["save-profile"] !== undefined) await profiles.save(flags["save-profile"]);
  if (flags["default-profile"] !== undefined || flags["no-default-profile"])
    await profiles.setDefault(flags["default-profile"] ?? null);
}

/** Deleting comes after exporting, so that one command can export a profile and then delete it. */
export async function showProfiles({ profiles }: Camera, flags: Flags, output: Output): Promise<void> {
  if (flags["export-profile"] !== undefined) {
    const text = await profiles.export(flags["export-profile"]);
    output.show({ key: "profile", value: JSON.parse(text), lines: text.trimEnd().split("\n") });
  }
  if (flags["delete-profile"] !== undefined) await profiles.delete(flags["delete-profile"]);
  if (flags["list-profiles"]) {
    const value = await profiles.list();
    output.show({ key: "profiles", value, lines: profileLines(value) });
  }
}
