import { invalid, V4l2Error } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import type { Profile } from "../../protocol/model/device.ts";
import type { Settings } from "../../protocol/model/settings.ts";
import { controlKeyText } from "../../protocol/text/control-names.ts";
import { applySettings } from "../apply/apply.ts";
import type { Target } from "../apply/video-settings.ts";
import { readSettings } from "../camera/state.ts";
import type { Device } from "../devices/device.ts";
import { canonicalSettings } from "../profiles/canonical.ts";
import { readExport, type StoredProfile, writeDocument } from "../profiles/documents.ts";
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
  device.lease.check(client);
  const profiles = await action(device);
  client.record(device, change);
  return profiles;
}

function save(
  client: Client,
  address: Address,
  name: string,
  settings: Settings | undefined,
  replace: boolean,
): Promise<Profile[]> {
  return edit(client, address, { saveProfile: name }, async (device) => {
    const canonical = await client.read(address, (target) =>
      settings ? canonicalSettings(target, settings) : readSettings(target.file, target.queue, controlKeyText),
    );
    return client.services.profiles.save(device, name, canonical, replace);
  });
}

export const profileMethods = {
  profiles: (client, params) => client.services.profiles.list(deviceOf(client, params)),

  saveProfile: (client, params) => save(client, params, params.name, params.settings, true),

  importProfile(client, params) {
    client.requireControl();
    // UTF-16 takes two bytes for each character.
    if (params.data.length > 2 * LIMITS.profileBytes)
      throw new V4l2Error("LIMIT", `A profile may take ${LIMITS.profileBytes} bytes at most.`);
    const { settings, name: ownName } = readExport(params.data);
    const name = params.name ?? ownName ?? params.defaultName;
    if (name === undefined) throw invalid("The file has no name for the profile. Give one.");
    return save(client, params, name, settings, params.replace ?? false);
  },

  async exportProfile(client, params) {
    const { id, name: camera } = deviceOf(client, params).info;
    const profile = await client.services.profiles.get(id, params.name);
    const text = exportTexts.get(profile) ?? writeDocument({ camera, ...profile });
    exportTexts.set(profile, text);
    return text;
  },

  applyProfile(client, params) {
    const run = async (target: Target) =>
      applySettings(target, (await client.services.profiles.get(target.file.info.id, params.name)).settings, {
        ...params,
        isProfile: true,
      });
    return applyFor(client, params, { profile: params.name }, run);
  },

  deleteProfile: (client, params) =>
    edit(client, params, { deleteProfile: params.name }, (device) =>
      client.services.profiles.delete(device, params.name),
    ),

  setDefaultProfile: (client, params) =>
    edit(client, params, { defaultProfile: params.name }, (device) =>
      client.services.profiles.setDefault(device, params.name),
    ),
} satisfies Partial<Methods>;
