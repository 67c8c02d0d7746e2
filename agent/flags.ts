import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { parseArgs } from "node:util";
import { invalid, quote } from "../protocol/errors.ts";
import { tlsFrom } from "../protocol/nats/credentials.ts";
import type { NatsOptions } from "./nats/join.ts";
import type { AgentOptions } from "./options.ts";
import type { ListenOptions } from "./server/listen.ts";

export const USAGE = `Usage: v4l2-agent [options]

Serves this machine's V4L2 devices to browsers and to the v4l2-remote command.

  --host ADDRESS          listen here (default 127.0.0.1; 0.0.0.0 for the whole network)
  --port PORT             (default 8740)
  --token TOKEN           or --token-file FILE, or V4L2_AGENT_TOKEN (default: made once and kept)
  --view-token TOKEN      or --view-token-file FILE, or V4L2_AGENT_VIEW_TOKEN; it can look, not change
  --no-auth               let everyone in, for use behind a proxy that authenticates
  --tls-cert FILE         with --tls-key FILE: serve https and wss
  --allow-origin ORIGIN   let this site's pages connect (repeatable)
  --allow-host NAME       answer under this DNS name too (repeatable)
  --device ID_OR_PATH     serve only this device (repeatable)
  --triggered ID_OR_PATH  this camera sends a frame only on an outside pulse (repeatable)
  --stand-in DEVICE=[HOST:]PORT
                          serve this camera's pictures there as ustreamer does, with no token (repeatable)
  --picture-from DEVICE=URL
                          take this camera's pictures from its streamer's MJPEG URL (repeatable)
  --restart-hook DEVICE=PROGRAM
                          run this to restart the camera's streamer in a new mode (repeatable)
  --state-dir FOLDER      for the token and profiles (default $XDG_STATE_HOME/v4l2-remote)
  --demo                  add simulated devices
  --demo-fallback         add them only if there are no real ones
  --nats URL              also serve through this NATS server, or V4L2_AGENT_NATS: nats://USER:PASSWORD@HOST:4222
  --name NAME             this host's name there (default: the machine's)
  --nats-creds FILE       and --nats-ca, --nats-cert, --nats-key: NATS credentials and TLS
  --nats-require-token    ask NATS clients for the token, even if the server refuses anonymous clients
  --no-listen             open no port of its own
  --print-link            print the link of the running or configured agent, with a QR code on a terminal
  --version
  -h, --help
`;

const text = { type: "string" } as const;
const texts = { type: "string", multiple: true } as const;
const flag = { type: "boolean" } as const;

export const FLAGS = {
  host: text,
  port: text,
  token: text,
  "token-file": text,
  "view-token": text,
  "view-token-file": text,
  "no-auth": flag,
  "tls-cert": text,
  "tls-key": text,
  "allow-origin": texts,
  "allow-host": texts,
  device: texts,
  triggered: texts,
  "stand-in": texts,
  "picture-from": texts,
  "restart-hook": texts,
  "state-dir": text,
  demo: flag,
  "demo-fallback": flag,
  nats: text,
  name: text,
  "nats-creds": text,
  "nats-ca": text,
  "nats-cert": text,
  "nats-key": text,
  "nats-require-token": flag,
  "no-listen": flag,
  "print-link": flag,
  version: flag,
  help: { ...flag, short: "h" },
};

export interface Invocation {
  action: "help" | "version" | "print-link" | "serve";
  agent: AgentOptions;
  listen?: ListenOptions;
  nats?: NatsOptions;
}

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: FLAGS }).values;
  } catch (error) {
    throw invalid(`${(error as Error).message.replaceAll("\n", " ").replace(/\.?$/, ".")} See v4l2-agent --help.`);
  }
}

function readFlagFile(name: string, path: string | undefined): string | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path, "utf8").trim();
  } catch (error) {
    throw invalid(`Cannot read --${name}: ${(error as Error).message}`);
  }
}

function parsePort(port: string | undefined): number | undefined {
  if (port === undefined) return undefined;
  if (/^\d{1,5}$/.test(port) && Number(port) <= 65_535) return Number(port);
  throw invalid(`--port takes a number from 0 to 65535, not ${quote(port)}.`);
}

function natsFlags(values: ReturnType<typeof parse>, env: NodeJS.ProcessEnv): NatsOptions | undefined {
  const url = values.nats ?? (env.V4L2_AGENT_NATS || undefined);
  const stray = Object.keys(values).find((name) => /^(name|no-listen|nats-.*)$/.test(name));
  if (url === undefined && stray) throw invalid(`--${stray} needs --nats.`);
  if (url === undefined) return undefined;
  const [creds, ca, cert, key] = (["nats-creds", "nats-ca", "nats-cert", "nats-key"] as const).map((name) =>
    readFlagFile(name, values[name]),
  );
  const tls = tlsFrom(ca, cert, key);
  return {
    url,
    name: values.name ?? hostname().replace(/\..*/, ""),
    creds,
    tls,
    requireToken: values["nats-require-token"],
  };
}

export function parseFlags(args: string[], env: NodeJS.ProcessEnv): Invocation {
  const values = parse(args);
  const file = (name: "token-file" | "view-token-file" | "tls-cert" | "tls-key") => readFlagFile(name, values[name]);
  const token = values.token ?? file("token-file") ?? (env.V4L2_AGENT_TOKEN || undefined);
  const viewToken = values["view-token"] ?? file("view-token-file") ?? (env.V4L2_AGENT_VIEW_TOKEN || undefined);
  const [cert, key] = [file("tls-cert"), file("tls-key")];
  if ((cert === undefined) !== (key === undefined)) throw invalid("--tls-cert and --tls-key go together.");
  if (values["no-auth"] && token !== undefined)
    throw invalid("--no-auth would ignore the token that is also given. Drop one of them.");
  // Node takes an empty host for every interface, which an unset shell variable must not cause.
  if (values.host === "") throw invalid("--host is empty. Give an address, or 0.0.0.0 for the whole network.");
  return {
    action: (["help", "version", "print-link"] as const).find((name) => values[name]) ?? "serve",
    agent: {
      token,
      viewToken,
      noAuth: values["no-auth"],
      stateDir: values["state-dir"],
      devices: values.device,
      triggered: values.triggered,
      standIn: values["stand-in"],
      pictureFrom: values["picture-from"],
      restartHook: values["restart-hook"],
      demo: values.demo || (values["demo-fallback"] && "fallback"),
      allowOrigins: values["allow-origin"],
      allowHosts: values["allow-host"],
    },
    nats: natsFlags(values, env),
    listen: values["no-listen"]
      ? undefined
      : {
          host: values.host,
          port: parsePort(values.port),
          tls: cert === undefined || key === undefined ? undefined : { cert, key },
        },
  };
}
