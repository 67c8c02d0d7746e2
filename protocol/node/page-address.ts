import { hostname, networkInterfaces } from "node:os";
import type { LocalAgent } from "./local-agents.ts";

export const DEFAULT_HOST = "127.0.0.1";

export { DEFAULT_PORT } from "../limits.ts";

type Listening = Pick<LocalAgent, "host" | "port" | "isTls">;

export const isEveryInterface = (host: string): boolean => host === "0.0.0.0" || host === "::";
export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|\[?::1\]?)$/.test(host);

/** Uses the host name with TLS, to match the certificate. Otherwise it uses an IP address, which needs no DNS. */
function outwardName(isTls: boolean): string {
  const outward = Object.values(networkInterfaces())
    .flat()
    .find((each) => each?.family === "IPv4" && !each.internal);
  return outward && !isTls ? outward.address : hostname();
}

/** Where others reach an agent that listens like this. */
export function pageAddress({ host, port, isTls }: Listening): string {
  const name = isEveryInterface(host) ? outwardName(isTls) : host.includes(":") ? `[${host}]` : host;
  return `${isTls ? "https" : "http"}://${name}:${port}/`;
}
