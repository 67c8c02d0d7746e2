import type { Codec } from "../../codec-as/codec.ts";
import type { Log } from "../common/log.ts";
import type { Registry } from "../devices/registry.ts";
import type { Profiles } from "../profiles/profiles.ts";
import type { Access, Role } from "./access.ts";
import type { Allowlist } from "./allowlist.ts";
import type { Backlog } from "./backlog.ts";
import type { Metrics } from "./metrics.ts";
import type { SessionLimit } from "./session-limit.ts";
import type { Share } from "./shares.ts";

/** What all of an agent's sessions share, whichever transport they came by. */
export interface Services {
  hostName: string;
  codec: Codec;
  registry: Registry;
  access: Access;
  allowlist: Allowlist;
  sessions: SessionLimit;
  backlog: Backlog;
  shares: Record<Role, Share>;
  log: Log;
  metrics: Metrics;
  profiles: Profiles;
}
