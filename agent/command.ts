import { toProblem } from "../protocol/errors.ts";
import { defaultStateDir, recordAgent } from "../protocol/node/local-agents.ts";
import { packageVersion } from "../protocol/node/package.ts";
import { DEFAULT_HOST } from "../protocol/node/page-address.ts";
import { printable } from "../protocol/text/printable.ts";
import { isListed } from "../protocol/video/listing.ts";
import type { Agent } from "./agent.ts";
import { isInternal } from "./common/errors.ts";
import { printLine } from "./common/output.ts";
import { parseFlags, USAGE } from "./flags.ts";

/** After closing, a system call that has taken this long is stuck in a driver, and the agent exits without it. */
const EXIT_WAIT_MS = 1500;
const EXIT_CHECK_MS = 250;

const print = (line: string) => printLine(process.stdout, line);
const printError = (line: string) => printLine(process.stderr, line);

async function listDevices(agent: Agent): Promise<void> {
  const devices = (await agent.devices()).filter(isListed);
  for (const { path, name, simulated, problem } of devices) {
    print(printable(`  ${path}  ${problem?.message ?? name}${simulated ? " (simulated)" : ""}`));
  }
  if (devices.length === 0) print("  No cameras yet. Plug one in, or try --demo.");
}

function announce(label: string, url: string, token: string | undefined): void {
  // Under systemd, standard output is the journal, which others may read.
  const isJournal = process.env.JOURNAL_STREAM !== undefined && !process.stdout.isTTY;
  const fragment = token === undefined ? "" : `#token=${isJournal ? "TOKEN" : encodeURIComponent(token)}`;
  print(`${label} ${url}${fragment}`);
}

function stopOnSignals(agent: Agent): void {
  const stop = async () => {
    process.off("SIGINT", stop).off("SIGTERM", stop);
    await agent.close();
    setInterval(() => {
      const { longestCallMs } = agent.services.registry;
      // Output that nobody reads would keep the process alive.
      if (longestCallMs === 0 && process.stdout.writableLength + process.stderr.writableLength > 0) process.exit();
      if (longestCallMs < EXIT_WAIT_MS) return;
      printError("A device is not answering, so the agent stops without waiting for it.");
      // process.exit would wait for the thread. Raising the signal again is also a clean stop to systemd.
      process.kill(process.pid, "SIGTERM");
    }, EXIT_CHECK_MS).unref();
  };
  process.on("SIGINT", stop).on("SIGTERM", stop);
}

async function main(): Promise<void> {
  const invocation = parseFlags(process.argv.slice(2), process.env);
  const { action, agent: options, listen, nats } = invocation;
  if (action === "help") return print(USAGE);
  if (action === "version") return print(`v4l2-agent ${packageVersion()}`);
  if (action === "print-link") return (await import("./print-link.ts")).printLink(invocation);
  const { createAgent } = await import("./agent.ts");
  const agent = await createAgent(options);
  try {
    const url = listen && (await agent.listen(listen));
    if (url) {
      const { port, protocol } = new URL(url);
      const isTls = protocol === "https:";
      const { stateDir = defaultStateDir(), viewToken } = options;
      recordAgent({
        stateDir,
        host: listen.host ?? DEFAULT_HOST,
        port: Number(port || (isTls ? 443 : 80)),
        isTls,
        token: agent.token,
        viewToken,
      });
    }
    if (nats) await agent.joinNats(nats);
    stopOnSignals(agent);
    await listDevices(agent);
    for (const standIn of agent.standIns)
      print(printable(`Stand-in for ${standIn.device}, with no token: ${standIn.url}stream`));
    if (!url) return;
    if (options.noAuth) print("Authentication is off: anyone who reaches this port controls the cameras.");
    announce("Open", url, agent.token);
    if (options.viewToken) announce("View only:", url, options.viewToken);
  } catch (error) {
    await agent.close();
    throw error;
  }
}

main().catch((error) => {
  printError(`v4l2-agent: ${printable(toProblem(error).message)}`);
  // A system error has a code, and its message says enough. Anything else is a bug, which needs its stack.
  if (isInternal(error) && !error?.code) console.error(error);
  process.exitCode = 1;
});
