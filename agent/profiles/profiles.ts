import { invalid, quote, toProblem, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Profile } from "../../protocol/model/device.ts";
import type { ApplyResult, Settings } from "../../protocol/model/settings.ts";
import { suggestion } from "../../protocol/text/names.ts";
import { applySettings } from "../apply/apply.ts";
import { applyOrRestart, type DeviceTarget } from "../apply/apply-or-restart.ts";
import { cycleAutomaticModes } from "../apply/cycle-automatic-modes.ts";
import { guardControls } from "../apply/stream-guard.ts";
import { equal } from "../common/equal.ts";
import { ignoreRefusal, logInternalErrors } from "../common/errors.ts";
import type { Log } from "../common/log.ts";
import type { Device } from "../devices/device.ts";
import type { VideoFile } from "../ioctl/video-file.ts";
import { type ProfileFile, type StoredProfile, writeDocument } from "./documents.ts";
import type { Imported } from "./import.ts";
import type { ProfileStore } from "./store.ts";
import { describeMismatch, MODE_SETTINGS } from "./streamer-mode.ts";

/** A hook may reset the camera, which then arrives again. Its default must not restart the streamer without end. */
const RESTART_GAP_MS = 180_000;

/** The author of the changes that the agent makes to restore a default profile. */
const DEFAULT_AUTHOR = "default profile";

const normalizeName = (name: string) => name.normalize().trim();
const isNamed = (name: string) => (profile: StoredProfile) =>
  normalizeName(profile.name).toLowerCase() === normalizeName(name).toLowerCase();
const defaultOf = (stored?: ProfileFile) => stored?.profiles.find(({ name }) => name === stored.default);

function requireProfile({ profiles }: ProfileFile, name: string): StoredProfile {
  const found = profiles.find(isNamed(name));
  if (found) return found;
  throw new V4l2Error(
    "NOT_FOUND",
    `This camera has no profile ${quote(name)}.${suggestion(
      name,
      profiles.map((profile) => profile.name),
    )}`,
  );
}

function checked(profile: StoredProfile): StoredProfile {
  if (!profile.name || profile.name.length > LIMITS.nameLength)
    throw invalid(`A profile needs a name of 1 to ${LIMITS.nameLength} characters.`);
  if (Buffer.byteLength(writeDocument(profile.settings)) > LIMITS.profileBytes)
    throw new V4l2Error("LIMIT", `A profile may take ${LIMITS.profileBytes} bytes at most.`);
  return profile;
}

function withProfile(stored: ProfileFile, { name, settings }: StoredProfile, replace: boolean): ProfileFile {
  const old = stored.profiles.find(isNamed(name));
  if (old && !replace && !equal(writeDocument(old.settings), writeDocument(settings))) {
    throw new V4l2Error(
      "EXISTS",
      `This camera has another profile named ${quote(old.name)}. Give a new name, or choose to replace it.`,
    );
  }
  if (!old && stored.profiles.length >= LIMITS.profilesPerCamera)
    throw new V4l2Error("LIMIT", `A camera may have ${LIMITS.profilesPerCamera} profiles. Delete one.`);
  const profiles = old
    ? stored.profiles.map((each) => (each === old ? { ...old, settings } : each))
    : [...stored.profiles, { name, settings }];
  return { ...stored, profiles };
}

/** Cameras' named settings, and the restoring of each camera's default. */
export class Profiles {
  /** For each camera, the settings that did not apply when its default profile was last restored. */
  #problems = new WeakMap<Device, { profile: string; problems: string[] }>();
  /** When each camera's default profile last ran its restart hook, by id. */
  #restartedAt = new Map<string, number>();
  /** The ids of the cameras that have been plugged in since the agent started. */
  #seen = new Set<string>();
  /** For each camera, how its streamer's mode differs from its default profile's. */
  #mismatches = new WeakMap<Device, { profile: string; sentence: string }>();

  constructor(
    private readonly store: ProfileStore,
    private readonly log: Log,
  ) {}

  async list(device: Device): Promise<Profile[]> {
    return this.#describe(device, await this.store.read(device.info.id));
  }

  async get(id: string, name: string): Promise<StoredProfile> {
    return requireProfile(await this.store.read(id), name);
  }

  /** Stores either all of the given profiles or none of them. */
  async save(device: Device, given: Imported[], replace: boolean, by: string): Promise<Profile[]> {
    const normalized = given.map(({ name, settings }) => checked({ name: normalizeName(name), settings }));
    const savedAs = (name: string) => given.find(isNamed(name));
    const profiles = await this.#update(device, by, (stored) => {
      const next = normalized.reduce((all, one) => withProfile(all, one, replace), stored);
      const last = this.#problems.get(device);
      if (last && savedAs(last.profile)) this.#problems.delete(device);
      return next;
    });
    return profiles.map((profile) => {
      const { leftOut, notes } = savedAs(profile.name) ?? {};
      return leftOut ? { ...profile, leftOut, ...(notes?.length && { notes }) } : profile;
    });
  }

  delete(device: Device, name: string, by: string): Promise<Profile[]> {
    return this.#update(device, by, (stored) => {
      const deleted = requireProfile(stored, name);
      return {
        default: stored.default === deleted.name ? null : stored.default,
        profiles: stored.profiles.filter((each) => each !== deleted),
      };
    });
  }

  async setDefault(device: Device, name: string | null, by: string): Promise<Profile[]> {
    if (device.info.kind === "codec")
      throw new V4l2Error(
        "UNSUPPORTED",
        "A codec forgets its settings when it is closed, so it cannot have a default.",
      );
    return this.#update(device, by, (stored) => ({
      ...stored,
      default: name === null ? null : requireProfile(stored, name).name,
    }));
  }

  /** Applies as much of the default profile as it can. The job is queued immediately, ahead of any client's. */
  async restore(device: Device): Promise<void> {
    const { id, queues } = device.info;
    const [queue] = queues;
    const isReplug = this.#seen.has(id);
    this.#seen.add(id);
    if (!queue || !this.store.hasFile(id)) return;
    try {
      await device.write(
        async (file) => {
          const stored = await this.store.read(id);
          device.monitorStreamer(stored.default !== null);
          if (stored.default === null) return;
          const { settings } = requireProfile(stored, stored.default);
          await cycleAutomaticModes(file, settings, async () => !isReplug && device.plugged.isBusy(file));
          const { failed, adjusted } = await this.#applyDefault({ file, queue, device }, settings);
          logInternalErrors(this.log, failed);
          await device.streamer.update(device.plugged, file);
          // A streamer's mode is reported apart from these, for as long as it differs.
          const lasting = failed.filter(
            ({ setting, code }) =>
              !(device.streamer.current && code === "BUSY" && MODE_SETTINGS.some(({ name }) => name === setting)),
          );
          this.#problems.set(device, {
            profile: stored.default,
            problems: [
              ...lasting.map(({ setting, message }) => `${setting}: ${message}`),
              ...adjusted.map(({ reason }) => reason),
            ],
          });
          await this.#compareMode(device, file, stored);
          const profiles = this.#describe(device, stored);
          const problems = profiles.find(({ isDefault }) => isDefault)?.problems ?? [];
          this.log(
            `restored profile ${quote(stored.default)} on ${id}` +
              `${problems.length ? `, except: ${problems.join(" ")}` : ""}`,
          );
          device.announce({ profiles, by: DEFAULT_AUTHOR });
        },
        { despiteLease: true, by: DEFAULT_AUTHOR },
      );
    } catch (error) {
      this.log(`cannot restore the default profile of ${id}: ${toProblem(error).message}`);
      logInternalErrors(this.log, [error]);
    }
  }

  /** Keeps the default profile's controls from being reset when a stream starts. */
  async guardStream(file: VideoFile): Promise<() => Promise<boolean>> {
    return guardControls(file, Object.keys(defaultOf(await this.#readIfUsable(file.info.id))?.settings.controls ?? {}));
  }

  /** Does the same for other programs' streams, and reports it while their mode is not the default profile's. */
  followStreamer(device: Device): void {
    device.streamer.on("change", (hasStarted) => {
      this.#streamerChanged(device, hasStarted).catch(device.plugged.ignoreFailure);
    });
  }

  async #streamerChanged(device: Device, hasStarted: boolean): Promise<void> {
    const stored = await this.#readIfUsable(device.info.id);
    const { controls = {} } = defaultOf(stored)?.settings ?? {};
    if (stored) await this.#checkMode(device, stored);
    if (!hasStarted || Object.keys(controls).length === 0) return;
    await device.write(async (file) => (await guardControls(file, Object.keys(controls), controls))(), {
      despiteLease: true,
      by: DEFAULT_AUTHOR,
    });
  }

  /** Announces the profiles if the streamer's mode has begun or ceased to differ from the default's. */
  async #checkMode(device: Device, stored: ProfileFile): Promise<void> {
    const before = this.#mismatches.get(device);
    if (device.streamer.current && stored.default !== null)
      await device.file.read((file) => this.#compareMode(device, file, stored)).catch(device.plugged.ignoreFailure);
    else this.#mismatches.delete(device);
    if (!equal(before, this.#mismatches.get(device))) device.announce({ profiles: this.#describe(device, stored) });
  }

  async #compareMode(device: Device, file: VideoFile, stored: ProfileFile): Promise<void> {
    const [profile, streamer] = [defaultOf(stored), device.streamer.current];
    const sentence = profile && streamer && (await describeMismatch(file, streamer, profile.settings));
    if (sentence && device.streamer.current) this.#mismatches.set(device, { profile: profile.name, sentence });
    else this.#mismatches.delete(device);
  }

  /** A damaged profile file is reported when profiles are used, and must not stop a stream. */
  async #readIfUsable(id: string): Promise<ProfileFile | undefined> {
    return this.store.hasFile(id) ? this.store.read(id).catch(ignoreRefusal) : undefined;
  }

  async #applyDefault(target: DeviceTarget, settings: Settings): Promise<ApplyResult> {
    const { id } = target.file.info;
    const options = { partial: true, isProfile: true };
    if (performance.now() - (this.#restartedAt.get(id) ?? -Infinity) < RESTART_GAP_MS)
      return applySettings(target, settings, options);
    const onRestart = () => this.#restartedAt.set(id, performance.now());
    return applyOrRestart(target, settings, { ...options, onRestart });
  }

  async #update(device: Device, by: string, change: (stored: ProfileFile) => ProfileFile): Promise<Profile[]> {
    let old: string | null = null;
    const stored = await this.store.update(device.info.id, (before) => {
      old = before.default;
      return change(before);
    });
    device.history.add([{ setting: "default profile", old, new: stored.default }], by);
    device.monitorStreamer(stored.default !== null);
    await this.#checkMode(device, stored);
    const profiles = this.#describe(device, stored);
    device.announce({ profiles, by });
    return profiles;
  }

  #describe(device: Device, stored: ProfileFile): Profile[] {
    const [last, mismatch] = [this.#problems.get(device), this.#mismatches.get(device)];
    return stored.profiles.map(({ name }) => ({
      name,
      isDefault: name === stored.default,
      problems: [
        ...(name === mismatch?.profile ? [mismatch.sentence] : []),
        ...(name === last?.profile ? last.problems : []),
      ],
    }));
  }
}
