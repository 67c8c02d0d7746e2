import { requireImportable } from "../../protocol/limits.ts";
import type { Profile } from "../../protocol/model/device.ts";
import { controlKeyText } from "../../protocol/text/control-names.ts";
import { applyOrRestart, type DeviceTarget } from "../apply/apply-or-restart.ts";
import type { Target } from "../apply/video-settings.ts";
import { readSettings } from "../camera/state.ts";
import type { Device } from "../devices/device.ts";
import { canonicalSettings } from "../profiles/canonical.ts";
import { type StoredProfile, writeDocument } from "../profiles/documents.ts";
import { type Imported, importing } from "../profiles/import.ts";
import type { Address, Client } from "./client.ts";
import { applyFor } from "./control-methods.ts";
import type { Methods } from "./method-types.ts";

/** Calls that share one read of the file finish together, and must not each hold a copy. */
const exportTexts = new WeakMap<StoredProfile, string>();

const deviceOf = (client: Client, address: Address) => client.handle(address).device;

/** Stored profiles need the same rights as the camera itself, and no camera: it may be unplugged. */
async function edit(
  client: Client,
  address: Address,
  change: object,
  action: (device: Device) => Promise<Profile[]>,
): Promise<Profile[]> {
  client.requireControl();
  const device = deviceOf(client, address);
  device.lease.check(client.leaseHolder);
  const profiles = await action(device);
  client.record(device, change);
  return profiles;
}

function save(
  client: Client,
  address: Address,
  change: object,
  make: (target: Target) => Promise<Imported[]>,
  replace = false,
): Promise<Profile[]> {
  return edit(client, address, change, async (device) =>
    client.services.profiles.save(device, await client.read(address, make), replace, client.author),
  );
}

export const profileMethods = {
  profiles: (client, params) => client.services.profiles.list(deviceOf(client, params)),

  saveProfile(client, params) {
    const { name, settings } = params;
    const read = (target: Target) =>
      settings ? canonicalSettings(target, settings) : readSettings(target.file, target.queue, controlKeyText);
    return save(
      client,
      params,
      { saveProfile: name },
      async (target) => [{ name, settings: await read(target) }],
      true,
    );
  },

  async importProfile(client, params) {
    client.requireControl();
    requireImportable(params.data.length);
    const change = { importProfile: params.name ?? params.defaultName ?? "a file" };
    return save(client, params, change, await importing(params.data, params), params.replace);
  },

  async exportProfile(client, params) {
    const { id, name: camera } = deviceOf(client, params).info;
    const profile = await client.services.profiles.get(id, params.name);
    const text = exportTexts.get(profile) ?? writeDocument({ camera, ...profile });
    exportTexts.set(profile, text);
    return text;
  },

  applyProfile(client, params) {
    const run = async (target: DeviceTarget) =>
      applyOrRestart(target, (await client.services.profiles.get(target.file.info.id, params.name)).settings, {
        ...params,
        isProfile: true,
      });
    return applyFor(client, params, { profile: params.name }, run);
  },

  deleteProfile: (client, params) =>
    edit(client, params, { deleteProfile: params.name }, (device) =>
      client.services.profiles.delete(device, params.name, client.author),
    ),

  setDefaultProfile: (client, params) =>
    edit(client, params, { defaultProfile: params.name }, (device) =>
      client.services.profiles.setDefault(device, params.name, client.author),
    ),
} satisfies Partial<Methods>;
