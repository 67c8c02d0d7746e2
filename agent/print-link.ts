import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { invalid, V4l2Error } from "../protocol/errors.ts";
import { defaultStateDir, type LocalAgent, runningAgents, SERVICE } from "../protocol/node/local-agents.ts";
import { DEFAULT_HOST, DEFAULT_PORT, isLoopback, pageAddress } from "../protocol/node/page-address.ts";
import { printLine } from "./common/output.ts";
import { qrLines } from "./common/qr.ts";
import { type Invocation, parseFlags } from "./flags.ts";
import { parseEnvironmentFile, splitWords } from "./state/environment-file.ts";
import { storedToken } from "./state/token.ts";

const note = (line: string) => printLine(process.stderr, line);

const ONLY_ROOT = "Only root may read the service's token. Run: sudo v4l2-agent --print-link";

async function configuredAgent(
  { agent, listen }: Invocation,
  tokenIn: (stateDir: string) => Promise<string>,
): Promise<LocalAgent> {
  if (!listen) throw invalid("With --no-listen the agent has no page, and so no link.");
  if (listen.port === 0) throw invalid("With --port 0 the link is known only while the agent runs.");
  const { stateDir = defaultStateDir(), noAuth, viewToken } = agent;
  const token = noAuth ? undefined : (agent.token ?? (await tokenIn(stateDir)));
  const { host = DEFAULT_HOST, port = DEFAULT_PORT, tls } = listen;
  return { stateDir, host, port, isTls: tls !== undefined, token, viewToken };
}

/** Returns undefined if there is no such file. */
function readServiceFile(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw new V4l2Error("PERMISSION_DENIED", ONLY_ROOT);
  }
}

function serviceAgent(): Promise<LocalAgent> {
  const env = parseEnvironmentFile(readServiceFile(SERVICE.settings) ?? "");
  const args = ["--state-dir", SERVICE.stateDir, ...splitWords(env.V4L2_AGENT_FLAGS ?? "")];
  // A token that root made here would be unreadable for the service's own user.
  return configuredAgent(parseFlags(args, env), async (stateDir) => {
    const token = readServiceFile(join(stateDir, "token"))?.trim();
    if (token) return token;
    throw new V4l2Error(
      "NOT_FOUND",
      "The service makes its token when it first starts. Run: sudo systemctl start v4l2-agent",
    );
  });
}

function persistentToken(stateDir: string): Promise<string> {
  return storedToken(stateDir, (why) => {
    throw new V4l2Error("STORAGE", why);
  });
}

async function findAgent(invocation: Invocation): Promise<LocalAgent> {
  const { agent, listen } = invocation;
  const matchesFlags = ({ host, port, token }: LocalAgent) =>
    (listen?.port || port) === port && (listen?.host ?? host) === host && (agent.token ?? token) === token;
  const running = listen && runningAgents(agent.stateDir).find(matchesFlags);
  if (running) return running;
  const hasFlags = [agent.stateDir, agent.token, agent.noAuth, listen?.host, listen?.port, listen?.tls].some(
    (each) => each !== undefined,
  );
  const hasService = existsSync(SERVICE.settings) || existsSync(SERVICE.records) || existsSync(SERVICE.stateDir);
  const found = await (hasService && listen && !hasFlags
    ? serviceAgent()
    : configuredAgent(invocation, persistentToken));
  note("No running agent was found. This is the link of the configured one.");
  return found;
}

/** Prints the link with a QR code on a terminal, and only the link when the output is piped. */
export async function printLink(invocation: Invocation): Promise<void> {
  const agent = await findAgent(invocation);
  const linkWith = (token?: string) =>
    `${pageAddress(agent)}${token === undefined ? "" : `#token=${encodeURIComponent(token)}`}`;
  const link = linkWith(agent.token);
  if (!process.stdout.isTTY) return printLine(process.stdout, link);
  printLine(process.stdout, [...qrLines(link), link].join("\n"));
  if (agent.viewToken) note(`View only: ${linkWith(agent.viewToken)}`);
  if (isLoopback(agent.host)) {
    const where = agent.stateDir === SERVICE.stateDir ? `, in ${SERVICE.settings}` : "";
    note(`It works only on this machine. For the network, the agent needs --host 0.0.0.0${where}.`);
  }
}
