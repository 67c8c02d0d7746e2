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

/** Reads the token file, for an agent that writes no record of itself, such as an older or an embedded one. */
function storedToken(): string | undefined {
  for (const folder of [SERVICE.stateDir, defaultStateDir()]) {
    try {
      return readFileSync(join(folder, "token"), "utf8").trim();
    } catch {
      // The file is missing, or belongs to another user.
    }
  }
  return undefined;
}

/**
 * Finds the agent on this machine, and its token if the user may read that. The token is returned only with that
 * agent's own address, so it is never sent to another host.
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

/** Advice to append to the error when the agent needs a token and none was found. */
export function tokenAdvice(url: string): string {
  const mayBeService = isLoopback(new URL(parseAddress(url).url).hostname) && existsSync(SERVICE.records);
  return mayBeService
    ? " For this machine's service, run the command with sudo, or get the link with: sudo v4l2-agent --print-link"
    : "";
}
