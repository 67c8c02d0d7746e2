import type { Codec } from "../../codec-as/codec.ts";
import type { Log } from "../common/log.ts";
import type { Registry } from "../devices/registry.ts";
import type { Profiles } from "../profiles/profiles.ts";
import type { StoredCameras } from "../state/cameras.ts";
import type { StoredLeases } from "../state/stored-leases.ts";
import type { Access } from "./access.ts";
import type { Allowlist } from "./allowlist.ts";
import type { Limits } from "./limits.ts";
import type { Metrics } from "./metrics.ts";

/** What all of an agent's sessions share, whichever transport they came by. */
export interface Services {
  hostName: string;
  cameras: StoredCameras;
  codec: Codec;
  registry: Registry;
  access: Access;
  allowlist: Allowlist;
  leases: StoredLeases;
  limits: Limits;
  log: Log;
  metrics: Metrics;
  profiles: Profiles;
}
