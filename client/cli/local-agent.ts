import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { defaultStateDir, type LocalAgent, runningAgents, SERVICE } from "../../protocol/node/local-agents.ts";
import {
  DEFAULT_HOST,
  DEFAULT_PORT,
  isEveryInterface,
  isLoopback,
  pageAddress,
} from "../../protocol/node/page-address.ts";
import { parseAddress } from "../address.ts";

const DEFAULT_URL = `ws://${DEFAULT_HOST}:${DEFAULT_PORT}`;

const urlOf = (agent: LocalAgent) =>
  pageAddress(isEveryInterface(agent.host) && !agent.isTls ? { ...agent, host: DEFAULT_HOST } : agent);

/** For an agent that leaves no record, such as an older or an embedded one. */
function storedToken(): string | undefined {
  for (const folder of [SERVICE.stateDir, defaultStateDir()]) {
    try {
      return readFileSync(join(folder, "token"), "utf8").trim();
    } catch {
      // It is absent, or another user's.
    }
  }
  return undefined;
}

/**
 * For a command without a token: the agent on this machine, and its token if the user may read that. It goes to no
 * other.
 */
export function findLocalAgent(given: string | undefined): { url: string; token?: string } {
  const agents = runningAgents();
  if (given === undefined && agents[0]) return { url: urlOf(agents[0]), token: agents[0].token };
  const url = given ?? DEFAULT_URL;
  const { hostname, port } = new URL(parseAddress(url).url);
  const isHere = (agent: LocalAgent) =>
    isLoopback(hostname)
      ? isLoopback(agent.host) || isEveryInterface(agent.host)
      : new URL(pageAddress(agent)).hostname === hostname;
  const agent = agents.find((each) => each.port === Number(port) && isHere(each));
  return { url, token: agent ? agent.token : given === undefined ? storedToken() : undefined };
}

/** What to add when the agent wants a token that was not found. */
export function tokenAdvice(url: string): string {
  const mayBeService = isLoopback(new URL(parseAddress(url).url).hostname) && existsSync(SERVICE.records);
  return mayBeService
    ? " For this machine's service, run the command with sudo, or get the link with: sudo v4l2-agent --print-link"
    : "";
}
