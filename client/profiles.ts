import { requireImportable } from "../protocol/limits.ts";
import type { Profile } from "../protocol/model/device.ts";
import type { ApplyOptions, ApplyResult, Settings } from "../protocol/model/settings.ts";
import { type Handle, travelTime } from "./handle.ts";

/** A camera's named settings, kept by the agent. Each change resolves to the new list, once it is on disk. */
export class CameraProfiles {
  #handle: Handle;

  /** @internal */
  constructor(handle: Handle) {
    this.#handle = handle;
  }

  /** The camera's stored profiles. */
  list(): Promise<Profile[]> {
    return this.#handle.call("profiles", {});
  }

  /** Stores these settings, or the camera's current ones, in place of any profile with that name. */
  save(name: string, settings?: Settings): Promise<Profile[]> {
    return this.#handle.call("saveProfile", { name, settings });
  }

  /** Applies a stored profile, as `Camera.apply` does. */
  apply(name: string, { strict, dryRun, partial, wait }: ApplyOptions = {}): Promise<ApplyResult> {
    return this.#handle.call("applyProfile", { name, strict, dryRun, partial, wait }, travelTime(wait));
  }

  /** Deletes a stored profile. */
  delete(name: string): Promise<Profile[]> {
    return this.#handle.call("deleteProfile", { name });
  }

  /** The agent applies the default when it starts, and whenever the camera is plugged in. null is none. */
  setDefault(name: string | null): Promise<Profile[]> {
    return this.#handle.call("setDefaultProfile", { name });
  }

  /** The profile as JSON text. */
  export(name: string): Promise<string> {
    return this.#handle.call("exportProfile", { name });
  }

  /**
   * Takes an exported profile, bare settings, or another tool's file, whose profiles come back with `leftOut`. `name`
   * overrides the file's; `defaultName` stands in for none. A different profile of that name needs `replace`.
   */
  async import(
    file: string | Uint8Array,
    { name, defaultName, replace }: { name?: string; defaultName?: string; replace?: boolean } = {},
  ): Promise<Profile[]> {
    requireImportable(file.length);
    const data = typeof file === "string" ? new TextEncoder().encode(file) : file;
    return this.#handle.call("importProfile", { data, name, defaultName, replace });
  }
}
