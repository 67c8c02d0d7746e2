import { type Authenticator, type ConnectionOptions, credsAuthenticator } from "@nats-io/nats-core";
import { invalid } from "../errors.ts";
import { decodeLogin } from "../text/login.ts";
import type { NatsCredentials } from "./credentials.ts";

/** A server that has gone silent is noticed after three of these. */
const PING_MS = 5000;

export type NatsOptions = ConnectionOptions & { servers: string[] };

/**
 * The library parses the file only when it connects, and takes neither Windows' line ends nor a last line without one.
 */
function authenticatorFor(creds: string): Authenticator {
  const authenticator = credsAuthenticator(new TextEncoder().encode(`${creds.replace(/[ \t\r]+$/gm, "")}\n`));
  try {
    authenticator("trial");
    return authenticator;
  } catch {
    throw invalid(
      "The NATS credentials (--nats-creds) cannot be parsed. They must be a .creds file, with a user's JWT and seed.",
    );
  }
}

/** Options for the NATS library, from one address or several with commas between. */
export function natsOptions(address: string, credentials: NatsCredentials): NatsOptions {
  const urls = address.split(",").map((text) => {
    const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
    if (url?.host && /^(nats|tls|wss?):$/.test(url.protocol)) return url;
    // The text stays out of the message, since it may hold a password.
    throw invalid(
      "That is not a NATS address. Give nats://HOST:4222, tls://HOST:4222 or, for browsers, ws://HOST:PORT.",
    );
  });
  const inUrl = (part: "username" | "password") =>
    decodeLogin(urls.find((url) => url[part])?.[part] ?? "") || undefined;
  // As in NATS's own tools, a login with no colon is a token. Beside other credentials, it names the user.
  const hasOtherLogin = (credentials.password ?? credentials.creds ?? credentials.tls?.cert) !== undefined;
  const token = hasOtherLogin || address.includes(":@") || inUrl("password") ? undefined : inUrl("username");
  const wantsTls = credentials.tls !== undefined || urls.some(({ protocol }) => protocol === "tls:");
  return {
    servers: urls.map(({ protocol, host, pathname }) => `${protocol}//${host}${pathname}`),
    user: credentials.user ?? (token ? undefined : inUrl("username")),
    token,
    pass: credentials.password ?? inUrl("password"),
    authenticator: credentials.creds === undefined ? undefined : authenticatorFor(credentials.creds),
    // Asking for TLS makes a server without it an error, not a silent downgrade.
    ...(wantsTls && { tls: credentials.tls ?? {} }),
    maxReconnectAttempts: -1,
    pingInterval: PING_MS,
    timeout: 10_000,
  };
}
