import { invalid, quote } from "../protocol/errors.ts";
import { suggestion } from "../protocol/text/names.ts";
import type { DeviceOptions } from "./device-options.ts";
import type { Kernel } from "./kernel/kernel.ts";
import type { Authorize } from "./server/login.ts";

export interface AgentOptions extends DeviceOptions {
  /** The default is generated once, and kept in the state folder. */
  token?: string;
  /** A second token that can look, and not change. */
  viewToken?: string;
  /** Let everyone in: for use behind a proxy that authenticates. */
  noAuth?: boolean;
  /**
   * Your own login. It gets each request and each WebSocket upgrade that has none of the agent's tokens, and gives the
   * user, or null for status 401. If it throws or takes over 5 s, the request is refused.
   */
  authorize?: Authorize;
  /** The default is $XDG_STATE_HOME/v4l2-remote. */
  stateDir?: string;
  /** Add simulated devices: always, or with "fallback" only where there are no real ones. */
  demo?: boolean | "fallback";
  /** Serve only these ids, labels or paths. */
  devices?: string[];
  /** Other sites whose pages may connect, such as "https://lab.example". */
  allowOrigins?: string[];
  /** DNS names under which the agent is reached, beside the machine's own. */
  allowHosts?: string[];
  /** The default writes to standard error. */
  log?: (line: string) => void;
  /** @internal */
  tuning?: { kernels?: Kernel[]; stallMs?: number; heartbeatMs?: number };
}

const KNOWN: Record<keyof AgentOptions, true> = {
  token: true,
  viewToken: true,
  noAuth: true,
  authorize: true,
  stateDir: true,
  demo: true,
  devices: true,
  triggered: true,
  pictureFrom: true,
  restartHook: true,
  standIn: true,
  allowOrigins: true,
  allowHosts: true,
  log: true,
  tuning: true,
};

/** Returns a warning for each option that is ignored, since a misspelt `authorize` would leave the cameras open. */
export function unknownOptions(options: AgentOptions): string[] {
  if (options.authorize !== undefined && typeof options.authorize !== "function")
    throw invalid("authorize must be a function from a request to a user or null.");
  return Object.keys(options)
    .filter((name) => !Object.hasOwn(KNOWN, name))
    .map(
      (name) =>
        `warning: createAgent ignores the unknown option ${quote(name)}.${suggestion(name, Object.keys(KNOWN))}`,
    );
}
