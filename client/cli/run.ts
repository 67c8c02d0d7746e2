import { hasCode, invalid } from "../../protocol/errors.ts";
import { LIMITS } from "../../protocol/limits.ts";
import { parseFlags } from "../../protocol/node/flags/flags.ts";
import { packageVersion } from "../../protocol/node/package.ts";
import { connect } from "../index.ts";
import { Command } from "./command.ts";
import { findLocalAgent, tokenAdvice } from "./local-agent.ts";
import { Output } from "./output.ts";

const { env } = process;

async function main(args: string[], output: Output): Promise<void> {
  let flags = parseFlags(args, (warning) => output.note(warning));
  if (flags.help || args.length === 0) return console.log((await import("./usage.ts")).USAGE);
  if (flags.version) return console.log(`v4l2-remote ${packageVersion()}`);
  if (flags["show-edid"] !== undefined || flags["set-edid"] !== undefined) {
    flags = (await import("./on-demand.ts")).showEdids(flags, output);
    if (Object.keys(flags).every((flag) => /^(url|token|device|json|fix-edid-checksums)$/.test(flag))) return;
  }
  const command = await Command.create(flags, output);
  output.isSilent = flags.silent ?? false;
  const url = flags.url ?? (env.V4L2_REMOTE_URL || undefined);
  const linkHasToken = /[#?&]token=/.test(url ?? "");
  // A token in the link belongs to that agent, so it takes precedence over the environment's.
  const token = flags.token ?? (linkHasToken ? undefined : env.V4L2_REMOTE_TOKEN || undefined);
  const name = (env.USER || env.USERNAME || undefined)?.slice(0, LIMITS.nameLength);
  const options = { token, name, reconnect: flags.watch ?? false };
  if (url && /^\s*(nats|tls):/i.test(url))
    return (await import("./lab.ts")).runOnLab(url, flags, options, command, output);
  const stray = Object.keys(flags).find((flag) => /^(list-hosts|host-name|hosts|nats-.*)$/.test(flag));
  if (stray) throw invalid(`--${stray} needs a NATS server: --url nats://HOST:4222.`);
  const local = findLocalAgent(url);
  const found = linkHasToken ? token : (token ?? local.token);
  const host = await connect(local.url, { ...options, token: found }).catch((error) => {
    if (hasCode(error, "UNAUTHORIZED") && !found && !linkHasToken) error.message += tokenAdvice(local.url);
    throw error;
  });
  await command.run(host, local.url).finally(() => host.close());
}

const args = process.argv.slice(2);
const output = new Output(args.some((arg) => arg.toLowerCase() === "--json"));

// A reader such as `head` may close the pipe early. That ends --watch and recordings, and nothing else.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE" && !process.exitCode) {
    output.fail(invalid(`Cannot write to standard output: ${error.message}`));
    process.exitCode = output.status;
  }
  process.emit("SIGTERM");
});
// A failure to write to standard error must not stop a command halfway.
process.stderr.on("error", () => {});

void main(args, output)
  .catch((error) => output.fail(error))
  .then(() => {
    output.flush();
    process.exitCode = output.status;
  });
