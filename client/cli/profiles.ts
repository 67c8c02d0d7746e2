// The flags that edit and show profiles. --apply-profile is one of the changes.
import { readFileSync } from "node:fs";
import { parse } from "node:path";
import { fromProblem, invalid, toProblem } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/index.ts";
import type { Camera, Profile } from "../index.ts";
import type { Flags } from "./flags.ts";
import type { Output } from "./output.ts";

/** A file to import. It is read once, however many cameras get it. */
export class ProfileFile {
  #data: Buffer;

  constructor(
    private readonly path: string,
    private readonly flags: Flags,
  ) {
    try {
      this.#data = readFileSync(path === "-" ? 0 : path);
    } catch (error) {
      throw invalid(`Cannot read the profile: ${(error as Error).message}`);
    }
  }

  async importTo({ profiles }: Camera): Promise<void> {
    const { path, flags } = this;
    const defaultName = path === "-" ? undefined : parse(path).name.slice(0, LIMITS.nameLength);
    try {
      await profiles.import(this.#data, { name: flags["profile-name"], defaultName, replace: flags.replace });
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

/** Deleting comes after exporting, so that one command can take a profile out. */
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
